const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { bus, machine, step, then, useCell } = require("../support/cell");
const { randomFrom } = require("../support/model/random");
const { VENDORS } = require("../support/vendors");

const IN_CELL = { machine: "cell" };

/** How an axis is held and let go: by which node, and with which commands. */
const HOLDS = [
  ["x", ["pause"], ["resume"]],
  ["control", ["pause"], ["resume"]],
  ["x", ["override", { percent: 0 }], ["override", { percent: 100 }]],
  ["control", ["override", { percent: 0 }], ["override", { percent: 100 }]],
];

for (const vendor of Object.values(VENDORS)) {
  const { type, tolerance } = vendor;
  const NODES = [...bus(type, { x: IN_CELL, y: IN_CELL }), ...machine()];
  const assertNear = (actual, expected, slack = tolerance) =>
    assert.ok(Math.abs(actual - expected) <= slack, `${actual} is not ${expected}`);

  describe(`a pause: ${type}`, () => {
    const start = useCell();

    async function pauseTenTimes({ flow, clock, motor, endings }, seed, lastTicket) {
      const { between, pick } = randomFrom(seed);
      for (let count = 0; count < 10; count++) {
        const [node, hold, release] = pick(HOLDS);
        await clock.pass(pick([0, 1, 5, 20, between(0, 700), between(0, 700)]));
        await flow.do(node, ...hold);
        const heldAt = motor("x").position;
        await clock.pass(pick([0, 10, 5000]));
        assertNear(motor("x").position, heldAt);
        assert.deepEqual([(await flow.do("x", "status")).state, endings(lastTicket)], ["paused", []]);
        await flow.do(node, ...release);
      }
    }

    for (const seed of effort({ quick: [1], thorough: [1, 2, 3] })) {
      it(`ten times at random leaves the end of a moveBy where it was, seed ${seed}`, async () => {
        const cell = await start(NODES);
        const ticket = cell.flow.send("x", { payload: { command: "moveBy", distance: 30_000, speed: 4000 } });
        await pauseTenTimes(cell, seed, ticket);
        await cell.flow.ends(ticket);
        assertNear((await cell.restingAt())[0], 30_000);
      });

      it(`ten times at random leaves each end of a queue where it was, seed ${seed}`, async () => {
        const cell = await start(NODES);
        const tickets = [900, -300, 1500, 50, -2000, 700, 25_000].map((distance) =>
          cell.flow.send("x", { payload: { command: "moveBy", distance, speed: 4000, queue: true } }),
        );
        await pauseTenTimes(cell, seed, tickets.at(-1));
        for (const [index, position] of [900, 600, 2100, 2150, 150, 850, 25_850].entries())
          assertNear((await cell.flow.ends(tickets[index])).payload.position, position);
        assertNear((await cell.restingAt())[0], 25_850);
      });

      it(`ten times at random leaves the ends of a step with two axes where they were, seed ${seed}`, async () => {
        const axes = { x: { distance: 30_000, speed: 4000 }, y: { distance: 12_000, speed: 4000 } };
        const cell = await start(NODES, step("both", "moveBy", axes, { together: seed === 1 }));
        const ticket = cell.flow.send("both", {});
        await pauseTenTimes(cell, seed, ticket);
        await cell.flow.ends(ticket);
        const [x, y] = await cell.restingAt();
        assertNear(x, 30_000);
        assertNear(y, 12_000);
      });
    }

    it("stands a timeout still, and takes a run up again", async () => {
      const { flow, clock, motor } = await start(NODES);
      const move = flow.send("x", {
        payload: { command: "moveTo", position: 4000, speed: 4000, timeoutMs: 3000 },
      });
      await flow.do("y", "run", { speed: 2000 });
      await clock.pass(300);
      assert.equal((await flow.do("control", "pause")).moving, false);
      await clock.pass(60_000);
      await flow.do("control", "resume");
      await flow.ends(move);
      await clock.pass(2000);
      assertNear(motor("y").velocity, 2000, 40);
    });

    it("holds what arrives, and refuses a jog", async () => {
      const { flow, restingAt, endings } = await start(
        NODES,
        step("step", "moveTo", { y: { position: 700 } }),
      );
      await flow.do("control", "pause");
      const tickets = [flow.send("x", { topic: "moveTo", payload: 500 }), flow.send("step", {})];
      await flow.fails("x", { command: "jog", speed: 2000 }, "BUSY");
      await flow.fails("x", { command: "raw", data: vendor.rawMotion }, "BUSY");
      assert.deepEqual([await restingAt(), endings(...tickets)], [[0, 0], []]);
      await flow.do("control", "resume");
      const [x, y] = await restingAt();
      assertNear(x + y, 1200, 2 * tolerance);
      assert.deepEqual(endings(...tickets), ["done", "done"]);
    });

    it("stops a raw motion or a broadcast that is on its way to the wire", async () => {
      const { flow, clock, motor } = await start(
        bus(type, { x: IN_CELL, ...(vendor.hasBroadcast && { all: { address: 0 } }) }),
        machine(),
      );
      const raw = { command: "raw", data: vendor.rawMotion };
      const ways = [
        ["x", raw],
        ...(vendor.hasBroadcast
          ? [
              ["all", raw],
              ["all", { command: "run", speed: 2000 }],
            ]
          : []),
      ];
      for (const [node, payload] of ways) {
        for (const delayMs of [0, 1, 2, 3, 5, 8, 13, 20]) {
          await flow.do("x", "moveTo", { position: 5, speed: 3000 });
          flow.send(node, { payload });
          await clock.pass(delayMs);
          await flow.do("control", "pause");
          const heldAt = motor("x").position;
          await clock.pass(2000);
          assertNear(motor("x").position, heldAt);
          await flow.do("control", "resume");
        }
      }
    });

    it("is ended by a stop, with what waits", async () => {
      const { flow, clock, restingAt, endings } = await start(NODES);
      const tickets = [flow.send("x", { topic: "moveTo", payload: 50_000 })];
      await clock.pass(500);
      await flow.do("x", "pause");
      const heldAt = await restingAt(500);
      tickets.push(flow.send("x", { topic: "moveTo", payload: 500 }));
      assert.equal((await flow.do("x", "stop")).state, "idle");
      await flow.do("x", "resume");
      assertNear((await restingAt())[0], heldAt[0]);
      assert.deepEqual(endings(...tickets), ["stopped", "stopped"]);
    });

    it("ends a jog and a homing for good", async () => {
      const { flow, clock, restingAt, endings } = await start(NODES);
      await flow.do("y", "moveTo", { position: 20_000 });
      const homing = vendor.lacksHome ? [] : [flow.send("y", { payload: "home" })];
      await flow.do("x", "jog", { speed: 2000, holdMs: 5000 });
      await clock.pass(500);
      await flow.do("control", "pause");
      const heldAt = await restingAt(500);
      await flow.do("control", "resume");
      assert.deepEqual([await restingAt(), endings(...homing)], [heldAt, homing.map(() => "stopped")]);
    });
  });

  describe(`an override: ${type}`, () => {
    const start = useCell();

    it("multiplies that of the axis and that of the machine, for a run at once", async () => {
      const { flow, clock, motor } = await start(NODES);
      await flow.do("x", "moveTo", { position: 60_000 });
      await flow.do("x", "run", { speed: -8000 });
      for (const [node, percent, speed] of [
        ["control", 50, -4000],
        ["x", 25, -1000],
        ["control", 100, -2000],
      ]) {
        await flow.do(node, "override", { percent });
        await clock.pass(3000);
        assertNear(motor("x").velocity, speed, 40);
      }
    });

    it(`scales a move ${vendor.takesTargets ? "on its way" : "from the next"}, which ends on its target`, async () => {
      const { flow, clock, motor } = await start(NODES);
      const move = (position) => flow.send("x", { payload: { command: "moveTo", position, speed: 4000 } });
      const first = move(30_000);
      await clock.pass(1000);
      await flow.do("control", "override", { percent: 50 });
      await clock.pass(2000);
      assertNear(motor("x").velocity, vendor.takesTargets ? 2000 : 4000, 40);
      assertNear((await flow.ends(first)).payload.position, 30_000);
      move(0);
      await clock.pass(2000);
      assertNear(motor("x").velocity, -2000, 40);
    });

    it("scales the speed of a move that names none, and leaves no trace", async () => {
      const { flow, clock, motor } = await start(NODES);
      const speedAt = async (percent) => {
        await flow.do("x", "override", { percent });
        flow.send("x", { topic: "moveBy", payload: 200_000 });
        await clock.pass(3000);
        const { velocity } = motor("x");
        await flow.do("x", "stop");
        return velocity;
      };
      const own = await speedAt(100);
      assertNear(await speedAt(50), own / 2, 40);
      assert.equal(await speedAt(100), own);
    });

    it("goes no slower than the drive can", async () => {
      const { flow, clock, motor } = await start(NODES);
      await flow.do("x", "override", { percent: 0.001 });
      await flow.do("x", "run", { speed: 2000 });
      await clock.pass(2000);
      assert.ok(
        motor("x").velocity > 0 && motor("x").velocity <= vendor.crawlSpeed,
        String(motor("x").velocity),
      );
    });

    if (vendor.lacksHome) return;
    it("leaves a homing as fast as it is", async () => {
      const { flow } = await start(NODES);
      await flow.do("x", "override", { percent: 10 });
      const [slowed, free] = await Promise.all(
        ["x", "y"].map((id) => flow.ends(flow.send(id, { payload: "home" }))),
      );
      assertNear(slowed.motion.elapsedMs, free.motion.elapsedMs, 200);
    });
  });
}

describe("a pause, with the other features", () => {
  const start = useCell();
  const NODES = [...bus("vsmd", { x: IN_CELL, y: IN_CELL, all: { address: 0 } }), ...machine()];

  async function pausedOnItsWay(...nodes) {
    const cell = await start(NODES, ...nodes);
    const ticket = cell.flow.send("x", { topic: "moveTo", payload: 50_000 });
    await cell.clock.pass(500);
    await cell.flow.do("control", "pause");
    return { ...cell, ticket, heldAt: cell.motor("x").position };
  }

  it("is given by steps, as are resume and override", async () => {
    const { flow, clock, motor } = await start(NODES, [
      step("slow", "override", { x: { percent: 10 } }, then("pause")),
      step("pause", "pause", { x: {} }),
      step("resume", "resume", { x: {} }),
    ]);
    await flow.do("x", "run", { speed: 5000 });
    assert.equal((await flow.do("slow")).state, "paused");
    await flow.do("resume");
    await clock.pass(1000);
    assert.equal(motor("x").velocity, 500);
  });

  it("of one axis of a step holds the other too", async () => {
    const { flow, clock, restingAt } = await start(
      NODES,
      step("both", "moveTo", { x: { position: 9000 }, y: { position: 9000 } }),
    );
    flow.send("both", {});
    await clock.pass(500);
    await flow.do("x", "pause");
    assert.ok((await restingAt()).every((position) => position < 5000));
    await flow.do("x", "resume");
    assert.deepEqual(await restingAt(), [9000, 9000]);
  });

  it("is not ended by an earlier stop that was slow to evaluate its arguments", async () => {
    const halt = step("halt", "run", { x: { speed: { type: "jsonata", value: "0" } } });
    const { flow, restingAt } = await start(NODES, halt);
    const sent = [flow.send("halt", {}), flow.send("x", { payload: "pause" })];
    for (const ticket of sent) await flow.ends(ticket);
    flow.send("x", { topic: "moveTo", payload: 500 });
    assert.deepEqual(await restingAt(), [0, 0]);
  });

  it("of the machine is not ended by the resume or the stop of an axis", async () => {
    const { flow, restingAt, heldAt } = await pausedOnItsWay();
    assert.match((await flow.ends(flow.send("x", { payload: "resume" }))).motion.notice, /stays paused/);
    await flow.do("x", "stop");
    flow.send("x", { topic: "moveTo", payload: 0 });
    assert.deepEqual(await restingAt(), [heldAt, 0]);
  });

  it("goes on to the target of a motion that has come meanwhile, and not to the old one first", async () => {
    const { flow, ticket, endings, writesOf } = await pausedOnItsWay();
    const second = flow.send("x", { topic: "moveTo", payload: 7 });
    const writes = await writesOf(VENDORS.vsmd, () =>
      flow.do("control", "resume").then(() => flow.ends(second)),
    );
    assert.deepEqual([writes, endings(ticket)], [["1 pos 7"], ["replaced"]]);
  });

  it("is ended by a lock, so that no resume moves anything", async () => {
    const { flow, ticket, heldAt, restingAt, endings } = await pausedOnItsWay();
    await flow.do("control", "stop");
    await flow.fails("control", "resume", "LOCKED");
    assert.equal((await flow.do("control", "unlock")).state, "ready");
    await flow.do("control", "resume");
    assert.deepEqual([await restingAt(), endings(ticket)], [[heldAt, 0], ["stopped"]]);
  });

  it("does not go on to a target that a restart of the drive has made meaningless", async () => {
    const { flow, clock, drives, ticket, heldAt, restingAt, endings } = await pausedOnItsWay();
    drives.x.powerOn();
    await clock.pass(2000);
    await flow.do("control", "unlock");
    await flow.do("control", "enable");
    await flow.do("control", "resume");
    assert.deepEqual([await restingAt(), endings(ticket)], [[heldAt, 0], ["DRIVE_FAULT"]]);
  });

  it("keeps the zero of its target", async () => {
    const { flow } = await pausedOnItsWay();
    flow.send("y", { topic: "moveTo", payload: 300 });
    for (const id of ["x", "y"]) await flow.fails(id, { command: "setPosition", position: 0 }, "BUSY");
  });

  it("keeps no motion of the sidebar for later", async () => {
    const { flow, clock } = await pausedOnItsWay();
    assert.equal((await clock.run(flow.sidebar("y", { command: "home" }))).code, "BUSY");
  });

  it("ends with the resume of its axis, and not with a stop of another that a step waits for", async () => {
    const { flow, clock, restingAt } = await start(
      NODES,
      step("both", "moveTo", { x: { position: 1 }, y: { position: 1 } }),
    );
    flow.send("x", { topic: "moveTo", payload: 9000 });
    await clock.pass(500);
    for (const id of ["x", "y"]) await flow.do(id, "pause");
    flow.send("both", {});
    await flow.do("x", "resume");
    assert.deepEqual(await restingAt(), [9000, 0]);
    await flow.do("y", "stop");
    assert.deepEqual(await restingAt(), [9000, 0]);
  });

  it("leaves no step in the queue of one axis when a stop has taken it from the other's", async () => {
    const on = { output: "nmos1", value: 255 };
    const { flow, clock, endings } = await start(NODES, step("both", "setOutput", { x: on, y: on }));
    await flow.do("control", "pause");
    const ticket = flow.send("both", {});
    await clock.pass(100);
    await flow.do("x", "stop");
    await flow.do("control", "resume");
    await flow.do("y", "status");
    assert.deepEqual(endings(ticket), ["stopped"]);
  });

  it("does not turn an output on after the step that was to turn it off", async () => {
    const steps = [255, 0].map((value) =>
      step(`to ${value}`, "setOutput", { x: { output: "nmos1", value } }),
    );
    const { flow, clock, drives, endings } = await start(NODES, steps);
    await flow.do("control", "pause");
    const tickets = steps.map(({ id }) => flow.send(id, {}));
    await clock.pass(100);
    await flow.do("control", "resume");
    await clock.pass(100);
    assert.deepEqual([drives.x.duties.get("nmos1"), endings(...tickets)], [0, ["replaced", "done"]]);
  });

  it("by an override of 0 is not ended by a message from before a lock", async () => {
    const { flow } = await start(NODES);
    const earlier = await flow.ends(flow.send("x", { payload: "status" }));
    for (const command of ["stop", "unlock"]) await flow.do("control", command);
    for (const node of ["x", "control"]) {
      const override = (percent) =>
        flow.send(node, { motion: earlier.motion, topic: "override", payload: percent });
      await flow.ends(override(0));
      await flow.ends(override(100), "aborted");
    }
  });

  it("and two overrides that a stop cuts short leave a VSMD's own speed alone", async () => {
    const { flow, clock, drives } = await start(NODES);
    drives.x.quirks.speedSticks = false;
    for (let delayMs = 0; delayMs < 14; delayMs += 0.5) {
      await flow.do("x", "run", { speed: 2000 });
      await flow.do("x", "override", { percent: 50 });
      await clock.pass(300);
      flow.send("x", { topic: "override", payload: 25 });
      await clock.pass(delayMs);
      await flow.do("x", "stop");
      await flow.do("x", "override", { percent: 100 });
      await flow.do("x", "moveBy", { distance: 10, speed: 3000 });
      assert.equal((await flow.do("x", "getParams")).spd, 6400);
    }
  });

  it("outlasts a deploy, although the motion does not", async () => {
    const { flow, heldAt, restingAt } = await pausedOnItsWay();
    await flow.deploy(NODES);
    flow.send("y", { topic: "moveTo", payload: 100 });
    assert.deepEqual(await restingAt(), [heldAt, 0]);
    await flow.do("control", "resume");
    assert.deepEqual(await restingAt(), [heldAt, 100]);
  });

  it("holds a broadcast, which an override scales", async () => {
    const { flow, clock, motor, restingAt } = await start(NODES);
    await flow.do("y", "pause");
    await flow.do("x", "override", { percent: 20 });
    const ticket = flow.send("all", { topic: "run", payload: 5000 });
    assert.deepEqual(await restingAt(), [0, 0]);
    await flow.do("y", "resume");
    await flow.ends(ticket);
    await clock.pass(1000);
    assert.deepEqual([motor("x").velocity, motor("y").velocity], [1000, 1000]);
  });

  it("stands the timeout of waitForInput still", async () => {
    const { flow, clock, endings } = await start(NODES);
    const ticket = flow.send("x", {
      payload: { command: "waitForInput", input: "s1", value: false, timeoutMs: 2000 },
    });
    await clock.pass(1000);
    await flow.do("control", "pause");
    await clock.pass(60_000);
    await flow.do("control", "resume");
    await clock.pass(800);
    assert.deepEqual(endings(ticket), []);
    await clock.pass(400);
    assert.deepEqual(endings(ticket), ["TIMEOUT"]);
  });
});
