const assert = require("node:assert/strict");
const { bus, fromMsg, machine, step, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

for (const { type } of Object.values(VENDORS)) {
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
      it(`end the jog of ${other} when ${stopped} is stopped, although the button stays down`, async () => {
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

    it("end the jog of x when y reaches its soft limit", async () => {
      const cell = await start(axes({}, { max: 1000 }), both("s", "jog", "speed"));
      await hold(cell, 4000);
      const [x, y] = await cell.restingAt(0);
      assert.ok(y === 1000 && x < 1700, `they are at ${x} and ${y}`);
      assert.equal(cell.flow.ended.at(-1).end, "OUT_OF_RANGE");
    });

    it("end the run of y when x is given another motion", async () => {
      const { flow, restingAt } = await start(axes(), both("s", "run", "speed"));
      await flow.ends(flow.send("s", { x: 1000, y: 1000 }));
      await flow.do("x", "moveTo", { position: 50 });
      const [x, y] = await restingAt();
      assert.ok(x === 50 && y < 500, `they are at ${x} and ${y}`);
    });

    it("keep the jog of x steady when a joystick lets go of y", async () => {
      const cell = await start(axes(), both("s", "jog", "speed"));
      await hold(cell, 900);
      for (let ms = 0; ms < 1500; ms += 10) {
        if (ms % 150 === 0) cell.flow.send("s", { x: 1000, y: 0 });
        await cell.clock.pass(10);
        assert.equal(cell.motor("x").velocity, 1000);
      }
      assert.equal(cell.motor("y").isMoving, false);
    });

    it("both stay where they are when the move is out of range for y, on its slower bus", async () => {
      const { flow, restingAt } = await start(axes({}, { max: 1000 }, 9600), both("s", "moveBy", "distance"));
      const { error } = await flow.ends(flow.send("s", { x: 5000, y: 5000 }), "OUT_OF_RANGE");
      assert.match(error.message, /Y: /);
      assert.deepEqual(await restingAt(), [0, 0]);
    });

    it("leave the motion that x is in alone when the step is refused for y", async () => {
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
      it(`are both at its targets when it is done, although the next is queued${together ? " and they arrive together" : ""}`, async () => {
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

    it("start no move that is queued for x alone before y has arrived", async () => {
      const { flow, clock, motor } = await start(axes(), both("s", "moveTo", "position"));
      const ticket = flow.send("s", { x: 100, y: 8000 });
      const next = flow.send("x", { payload: { command: "moveTo", position: 3000, queue: true } });
      await clock.pass(1500);
      assert.deepEqual([(await flow.do("x", "status")).state, motor("x").position], ["idle", 100]);
      await flow.ends(ticket);
      await flow.ends(next);
    });

    it("stop y when x is stopped, although x has arrived", async () => {
      const { flow, clock, restingAt, endings } = await start(axes(), both("s", "moveTo", "position"));
      const ticket = flow.send("s", { x: 100, y: 50_000 });
      await clock.pass(1500);
      flow.send("x", { payload: "stop" });
      assert.ok((await restingAt())[1] < 10_000);
      assert.deepEqual(endings(ticket), ["stopped"]);
    });

    it('give way to a move that is sent 20 ms after their "arrive together"', async () => {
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

  it("that has once refused a message still stops its own run, and no other, when it is deleted", async () => {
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
    it(`whose value takes its time gives way to a later ${payload.command ?? payload}`, async () => {
      const { flow, restingAt, endings } = await start(
        AXES,
        step("s", "moveTo", { x: { position: { type: "jsonata", value: "5000" } } }),
      );
      const ticket = flow.send("s", {});
      flow.send("x", { payload });
      assert.deepEqual([await restingAt(), endings(ticket)], [[payload.position ?? 0, 0], [end]]);
    });
  }

  it("warns when it stops an axis that no message waits for", async () => {
    const { flow } = await start(AXES, step("s", "run", { x: { speed: 1000 }, y: { speed: 1000 } }));
    await flow.ends(flow.send("s", {}));
    await flow.do("x", "stop");
    assert.deepEqual(flow.logged("warn"), [
      "Stopped, because another axis of the same step has failed or was stopped.",
    ]);
  });

  it("gives no axis a new zero when one is BUSY", async () => {
    const { flow } = await start(
      AXES,
      step("s", "setPosition", { x: { position: 70 }, y: { position: 70 } }),
    );
    await flow.do("y", "run", { speed: 1000 });
    await flow.ends(flow.send("s", {}), "BUSY");
    assert.equal((await flow.do("x", "status")).position, 0);
  });

  it("turns the output of one axis off although the other is offline", async () => {
    const off = { output: "sv1", value: 0 };
    const { flow, drives } = await start(AXES, step("s", "setOutput", { x: off, y: off }));
    await flow.do("x", "setOutput", { output: "sv1", value: 255 });
    drives.y.powerOff();
    await flow.clock.pass(3000);
    await flow.ends(flow.send("s", {}), "NO_REPLY");
    assert.equal(drives.x.duties.get("sv1"), 0);
  });

  it("that waits for the long ramp of one axis lets an output of the other go off meanwhile, but not on", async () => {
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

  it("is done although a joystick at rest keeps releasing its jog", async () => {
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

  it("that is deleted long after its broadcast leaves a move alone that is not its own", async () => {
    const nodes = bus("vsmd", { x: {}, all: { address: 0 } });
    const { flow, clock, restingAt } = await start(nodes, step("s", "moveTo", { all: { position: 50 } }));
    await flow.ends(flow.send("s", {}));
    await clock.pass(2000);
    flow.send("x", { topic: "moveTo", payload: 20_000 });
    await clock.pass(500);
    await flow.deploy(nodes, "nodes");
    assert.deepEqual(await restingAt(), [20_000]);
  });

  it("refuses to give one drive two targets, by its node and by a broadcast", async () => {
    const nodes = bus("vsmd", { x: {}, all: { address: 0 } });
    const { flow, restingAt } = await start(
      nodes,
      step("s", "moveTo", { x: { position: 5 }, all: { position: 9 } }),
    );
    assert.match((await flow.ends(flow.send("s", {}), "UNSUPPORTED")).error.message, /same drive/);
    assert.deepEqual(await restingAt(), [0]);
  });

  for (const stopped of ["x", "y"]) {
    it(`with a broadcast to x, and with y, stops both when ${stopped} is stopped`, async () => {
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

describe("a step for four Modbus axes", () => {
  const start = useCell();
  const ids = [..."abcd"];
  const each = (value) => Object.fromEntries(ids.map((id) => [id, value]));
  const cell = () =>
    start(
      bus("modbus-stepper", each({ machine: "cell" }), { baudRate: 9600 }),
      machine(),
      step("go", "moveBy", each({ distance: 500, speed: 900 })),
    );
  const { show } = VENDORS["modbus-stepper"];
  const isStart = (text) => /^.. 06 00 46 00 01/.test(text);

  it("sends their starts back to back", async () => {
    const { flow, sent, restingAt } = await cell();
    flow.send("go", {});
    assert.deepEqual(await restingAt(), [500, 500, 500, 500]);
    const starts = sent.map(show).map(isStart);
    assert.equal(starts.lastIndexOf(true) - starts.indexOf(true), 3);
  });

  it("starts none if the last does not keep its registers", async () => {
    const { flow, drives, sent, endings, restingAt } = await cell();
    drives.d.quirks.writesToIgnore = 20;
    const ticket = flow.send("go", {});
    assert.deepEqual([await restingAt(), endings(ticket)], [[0, 0, 0, 0], ["REJECTED"]]);
    assert.ok(!sent.map(show).some(isStart));
  });

  for (const afterMs of [250, 400, 550, 700]) {
    it(`starts none after a stop of one, ${afterMs} ms into the preparation`, async () => {
      const { flow, clock, endings, restingAt } = await cell();
      const ticket = flow.send("go", {});
      await clock.pass(afterMs);
      flow.send("a", { payload: "stop" });
      assert.deepEqual([await restingAt(), endings(ticket)], [[0, 0, 0, 0], ["stopped"]]);
    });

    it(`waits out a pause, ${afterMs} ms into the preparation`, async () => {
      const { flow, clock, endings, restingAt } = await cell();
      const ticket = flow.send("go", {});
      await clock.pass(afterMs);
      flow.send("d", { payload: "pause" });
      assert.deepEqual(await restingAt(), [0, 0, 0, 0]);
      flow.send("d", { payload: "resume" });
      assert.deepEqual([await restingAt(), endings(ticket)], [[500, 500, 500, 500], ["done"]]);
    });
  }
});

function dip(drive, ms) {
  drive.powerOff();
  setTimeout(() => drive.powerOn(), ms);
}

describe("a step that waits for one axis", () => {
  const start = useCell();

  it("fails when the drive of the other goes away meanwhile", async () => {
    const { flow, drives, endings, restingAt } = await start(
      bus("modbus-stepper", { x: {}, y: {} }),
      step("both", "moveBy", { x: { distance: 500, queue: true }, y: { distance: 500, queue: true } }),
    );
    flow.send("y", { payload: { command: "moveBy", distance: 9000 } });
    const both = flow.send("both", {});
    dip(drives.x, 2500);
    assert.deepEqual([await restingAt(), endings(both)], [[0, 9000], ["NO_REPLY"]]);
  });
});

describe("a step whose axes arrive together", () => {
  const load = useCell();

  it("counts their ramps, their backlash and their way round", async () => {
    const { flow, clock, motor } = await load(
      bus("vsmd", { a: { acceleration: 800, deceleration: 400 }, b: { backlash: 1500 } }),
      bus("modbus-stepper", { c: { modulo: 10_000 } }),
      step(
        "go",
        "moveTo",
        {
          a: { position: 3000, speed: 5000 },
          b: { position: -500, speed: 5000 },
          c: { position: 8000, speed: 5000 },
        },
        { together: true },
      ),
    );
    const ticket = flow.send("go", {});
    const movedAt = {};
    for (let ms = 0; flow.endsOf(ticket).length === 0; ms += 10, await clock.pass(10))
      for (const id of "abc") if (motor(id).isMoving) movedAt[id] = ms;
    // A triangle of 3000 steps with those two ramps takes 4.74 s.
    for (const ms of Object.values(movedAt)) assert.ok(Math.abs(ms - 4790) < 100, JSON.stringify(movedAt));
    assert.deepEqual(
      [..."abc"].map((id) => motor(id).position),
      [3000, -500, -2000],
    );
  });
});
