const assert = require("node:assert/strict");
const { bus, fromMsg, step, useCell } = require("../support/cell");
const { SHARED_SUITE_VENDORS } = require("../support/effort");
const { VENDORS } = require("../support/vendors");

for (const { type } of SHARED_SUITE_VENDORS) {
  describe(`the axes of one step: a vsmd and a ${type}`, () => {
    const start = useCell();
    const axes = (x, y, baudRate = 115_200) => [
      ...bus("vsmd", { x: { speed: 4000, ...x } }, { id: "fast", baudRate: 115_200 }),
      ...bus(type, { y: { speed: 4000, ...y } }, { baudRate }),
    ];
    const both = (id, command, argument, more, settings) =>
      step(
        id,
        command,
        { x: { [argument]: fromMsg("x"), ...more }, y: { [argument]: fromMsg("y"), ...more } },
        settings,
      );

    async function hold({ flow, clock }, ms, speeds = { x: 1000, y: 1000 }) {
      for (let held = 0; held < ms; held += 150) {
        flow.send("s", speeds);
        await clock.pass(150);
      }
    }

    for (const [stopped, other] of ["xy", "yx"]) {
      it(`${other} jogs on when ${stopped} is stopped`, async () => {
        const cell = await start(axes(), both("s", "jog", "speed"));
        await hold(cell, 900);
        assert.equal(cell.motor(other).isMoving, true);
        cell.flow.send(stopped, { payload: "stop" });
        await hold(cell, 600);
        const { position } = cell.motor(other);
        await hold(cell, 1500);
        assert.deepEqual([cell.motor(other).isMoving, cell.motor(other).position], [false, position]);
      });
    }

    it("x jogs on when y reaches its soft limit", async () => {
      const cell = await start(axes({}, { max: 1000 }), both("s", "jog", "speed"));
      await hold(cell, 4000);
      const [x, y] = await cell.restingAt(0);
      assert.ok(y === 1000 && x < 1700, `they are at ${x} and ${y}`);
      assert.equal(cell.flow.ended.at(-1).end, "OUT_OF_RANGE");
    });

    it("y runs on when x is given another motion", async () => {
      const { flow, restingAt } = await start(axes(), both("s", "run", "speed"));
      await flow.ends(flow.send("s", { x: 1000, y: 1000 }));
      await flow.do("x", "moveTo", { position: 50 });
      const [x, y] = await restingAt();
      assert.ok(x === 50 && y < 500, `they are at ${x} and ${y}`);
    });

    it("a joystick lets go of y, and x stumbles", async () => {
      const cell = await start(axes(), both("s", "jog", "speed"));
      await hold(cell, 900);
      for (let ms = 0; ms < 1500; ms += 10) {
        if (ms % 150 === 0) cell.flow.send("s", { x: 1000, y: 0 });
        await cell.clock.pass(10);
        assert.equal(cell.motor("x").velocity, 1000);
      }
      assert.equal(cell.motor("y").isMoving, false);
    });

    it("x moves although the move is out of range for y, on its slower bus", async () => {
      const { flow, restingAt } = await start(axes({}, { max: 1000 }, 9600), both("s", "moveBy", "distance"));
      const { error } = await flow.ends(flow.send("s", { x: 5000, y: 5000 }), "OUT_OF_RANGE");
      assert.match(error.message, /Y: /);
      assert.deepEqual(await restingAt(), [0, 0]);
    });

    it("a refusal for y ends the motion that x is in", async () => {
      const { flow, clock, restingAt, endings } = await start(
        axes({}, { max: 1000 }),
        both("s", "moveBy", "distance"),
      );
      const ticket = flow.send("x", { topic: "moveTo", payload: 8000 });
      await clock.pass(700);
      await flow.ends(flow.send("s", { x: 5000, y: 5000 }), "OUT_OF_RANGE");
      assert.deepEqual([await restingAt(), endings(ticket)], [[8000, 0], ["done"]]);
    });

    for (const together of [false, true]) {
      it(`a queued step is done with x at the next one's target${together ? ", when they arrive together" : ""}`, async () => {
        const { flow, motor, restingAt } = await start(
          axes(),
          both("s", "moveTo", "position", { queue: true }, { together }),
        );
        const first = flow.send("s", { x: 1000, y: 20_000 });
        flow.send("s", { x: 9000, y: 20_000 });
        const { payload } = await flow.ends(first);
        assert.deepEqual(
          [motor("x").position, motor("y").position, payload.X.position],
          [1000, 20_000, 1000],
        );
        assert.deepEqual(await restingAt(), [9000, 20_000]);
      });
    }

    it("a move that is queued for x alone starts before y has arrived", async () => {
      const { flow, clock, motor } = await start(axes(), both("s", "moveTo", "position"));
      const ticket = flow.send("s", { x: 100, y: 8000 });
      const next = flow.send("x", { payload: { command: "moveTo", position: 3000, queue: true } });
      await clock.pass(1500);
      assert.deepEqual([(await flow.do("x", "status")).state, motor("x").position], ["idle", 100]);
      await flow.ends(ticket);
      await flow.ends(next);
    });

    it("x has arrived and is stopped, and y goes on", async () => {
      const { flow, clock, restingAt, endings } = await start(axes(), both("s", "moveTo", "position"));
      const ticket = flow.send("s", { x: 100, y: 50_000 });
      await clock.pass(1500);
      flow.send("x", { payload: "stop" });
      assert.ok((await restingAt())[1] < 10_000);
      assert.deepEqual(endings(ticket), ["stopped"]);
    });

    it('"arrive together" wins over a move that was sent 20 ms after it', async () => {
      const { flow, clock, restingAt, endings } = await start(
        axes({}, {}, 9600),
        both("s", "moveTo", "position", {}, { together: true }),
      );
      const tickets = [flow.send("s", { x: 9000, y: 9000 })];
      await clock.pass(20);
      tickets.push(flow.send("x", { topic: "moveTo", payload: -300 }));
      assert.deepEqual([(await restingAt())[0], endings(...tickets)], [-300, ["replaced", "done"]]);
    });
  });
}

describe("a step", () => {
  const start = useCell();
  const AXES = bus("vsmd", { x: {}, y: {} });

  it("that has once refused a message leaves its belt running when it is deleted", async () => {
    const { flow, restingAt } = await start(AXES, step("s", "run", { x: { speed: fromMsg("payload") } }));
    await flow.ends(flow.send("s", { payload: 1000 }));
    await flow.ends(flow.send("s", { payload: "fast" }), "INVALID_ARGUMENT");
    await flow.do("y", "run", { speed: 1000 });
    await flow.deploy(AXES, "nodes");
    assert.deepEqual(
      (await restingAt()).map((each) => each === "moving"),
      [false, true],
    );
  });

  for (const [payload, end] of [
    ["stop", "stopped"],
    [{ command: "moveTo", position: 50 }, "replaced"],
  ]) {
    it(`whose value takes its time wins over a later ${payload.command ?? payload}`, async () => {
      const { flow, restingAt, endings } = await start(
        AXES,
        step("s", "moveTo", { x: { position: { type: "jsonata", value: "5000" } } }),
      );
      const ticket = flow.send("s", {});
      flow.send("x", { payload });
      assert.deepEqual([await restingAt(), endings(ticket)], [[payload.position ?? 0, 0], [end]]);
    });
  }

  it("stops an axis that no message waits for, and says nothing", async () => {
    const { flow } = await start(AXES, step("s", "run", { x: { speed: 1000 }, y: { speed: 1000 } }));
    await flow.ends(flow.send("s", {}));
    await flow.do("x", "stop");
    assert.deepEqual(flow.logged("warn"), [
      "Stopped, because another axis of the same step has dropped out.",
    ]);
  });

  it("gives one axis a new zero although the other is BUSY", async () => {
    const { flow } = await start(
      AXES,
      step("s", "setPosition", { x: { position: 70 }, y: { position: 70 } }),
    );
    await flow.do("y", "run", { speed: 1000 });
    await flow.ends(flow.send("s", {}), "BUSY");
    assert.equal((await flow.do("x", "status")).position, 0);
  });

  it("leaves the output of one axis on because the other is offline", async () => {
    const off = { output: "sv1", value: 0 };
    const { flow, drives } = await start(AXES, step("s", "setOutput", { x: off, y: off }));
    await flow.do("x", "setOutput", { output: "sv1", value: 255 });
    drives.y.powerOff();
    await flow.clock.pass(3000);
    await flow.ends(flow.send("s", {}), "NO_REPLY");
    assert.equal(drives.x.duties.get("sv1"), 0);
  });

  it("that waits for the long ramp of one axis keeps the output of the other on", async () => {
    const { flow, clock, motor, restingAt, endings } = await start(
      AXES,
      step("s", "moveTo", { x: { position: 50 }, y: { position: 50 } }),
    );
    await flow.do("y", "setParams", { params: { dec: 500 } });
    await flow.do("y", "run", { speed: 3000 });
    await clock.pass(500);
    flow.send("y", { payload: "stop" });
    const ticket = flow.send("s", {});
    await clock.pass(100);
    await flow.do("x", "status");
    await flow.do("x", "setOutput", { output: "sv1", value: 0 });
    const on = flow.send("x", { payload: { command: "setOutput", output: "sv1", value: 255 } });
    await clock.pass(1000);
    assert.deepEqual([motor("y").velocity > 2000, endings(ticket, on)], [true, []]);
    assert.deepEqual(
      [await restingAt(30_000), endings(ticket, on)],
      [
        [50, 50],
        ["done", "done"],
      ],
    );
  });

  it("never starts while a joystick at rest keeps releasing its jog", async () => {
    const nodes = bus("modbus-stepper", { x: {}, y: {} }, { baudRate: 9600 });
    const { flow, clock, endings } = await start(
      nodes,
      step("s", "moveTo", { x: { position: 50 }, y: { position: 50 } }),
    );
    const ticket = flow.send("s", {});
    for (let ms = 0; ms < 3000; ms += 100) {
      for (const id of ["x", "y"]) flow.send(id, { topic: "jog", payload: 0 });
      await clock.pass(100);
    }
    assert.deepEqual(endings(ticket), ["done"]);
  });

  it("that is deleted long after its broadcast stops a move that is not its own", async () => {
    const nodes = bus("vsmd", { x: {}, all: { address: 0 } });
    const { flow, clock, restingAt } = await start(nodes, step("s", "moveTo", { all: { position: 50 } }));
    await flow.ends(flow.send("s", {}));
    await clock.pass(2000);
    flow.send("x", { topic: "moveTo", payload: 20_000 });
    await clock.pass(500);
    await flow.deploy(nodes, "nodes");
    assert.deepEqual(await restingAt(), [20_000]);
  });

  it("gives one drive two targets, by its node and by a broadcast", async () => {
    const nodes = bus("vsmd", { x: {}, all: { address: 0 } });
    const { flow, restingAt } = await start(
      nodes,
      step("s", "moveTo", { x: { position: 5 }, all: { position: 9 } }),
    );
    assert.match((await flow.ends(flow.send("s", {}), "UNSUPPORTED")).error.message, /same drive/);
    assert.deepEqual(await restingAt(), [0]);
  });

  for (const stopped of ["x", "y"]) {
    it(`with a broadcast to x, and with y, runs on when ${stopped} is stopped`, async () => {
      const nodes = [...bus("vsmd", { x: {}, all: { address: 0 } }), ...bus("hanstar", { y: {} })];
      const { flow, restingAt } = await start(
        nodes,
        step("s", "run", { all: { speed: 1000 }, y: { speed: 1000 } }),
      );
      await flow.ends(flow.send("s", {}));
      assert.deepEqual(await restingAt(1000), ["moving", "moving"]);
      await flow.do(stopped, "stop");
      assert.equal((await restingAt(1000)).includes("moving"), false);
    });
  }
});

describe("a Modbus homing that pauses at its switch", () => {
  const start = useCell();

  for (const [homer, mover] of [
    ["x", "all"],
    ["all", "x"],
    ["all", "all"],
  ]) {
    it(`is started by ${homer} and passes for ended, so that the drive ignores a move by ${mover}`, async () => {
      const { flow, clock, drives, motor, restingAt } = await start(
        bus("modbus-stepper", { x: { pollMs: 50 }, all: { address: 0 } }, { baudRate: 115_200 }),
      );
      drives.x.quirks.switchPauseMs = 300;
      flow.send(homer, { payload: "home" });
      await clock.until(() => motor("x").position < -3900 && !motor("x").isMoving, 20_000);
      await clock.pass(200);
      flow.send(mover, { topic: "moveTo", payload: 700 });
      assert.deepEqual(await restingAt(), [700]);
    });
  }
});

for (const { type } of Object.values(VENDORS).filter(({ hasBroadcast }) => hasBroadcast)) {
  describe(`a broadcast on three ${type} drives at 9600 baud`, () => {
    const start = useCell();
    const nodes = bus(type, { x: {}, y: {}, z: {}, all: { address: 0, speed: 4000 } }, { baudRate: 9600 });

    for (const before of ["at rest", "running"]) {
      it(`moves after a stop of drives ${before}, and the axes' own stops cut it short`, async () => {
        const { flow, clock, restingAt, endings } = await start(nodes);
        if (before === "running") await flow.do("all", "run", { speed: 1000 });
        await clock.pass(1000);
        const tickets = [
          flow.send("all", { payload: "stop" }),
          flow.send("all", { topic: "moveTo", payload: 20_000 }),
        ];
        assert.deepEqual(
          [await restingAt(20_000), endings(...tickets)],
          [
            [20_000, 20_000, 20_000],
            ["done", "done"],
          ],
        );
      });
    }

    it("wins over a move that was sent to one axis after it", async () => {
      const { flow, restingAt } = await start(nodes);
      flow.send("all", { topic: "moveTo", payload: 9000 });
      flow.send("y", { topic: "moveTo", payload: 300 });
      assert.deepEqual(await restingAt(), [9000, 300, 9000]);
    });

    it("moves an axis whose stop has overtaken it", async () => {
      const { flow, clock, motor } = await start(nodes);
      for (let ms = 0; ms < 900; ms += 60) {
        flow.send("all", { payload: { command: "moveTo", position: 150_000, speed: 2000 + ms } });
        await clock.pass(ms);
        await flow.do("y", "stop");
        const { position } = motor("y");
        await clock.pass(1500);
        assert.deepEqual([motor("y").isMoving, motor("y").position], [false, position], `after ${ms} ms`);
        await flow.do("all", "stop");
      }
    });
  });
}
