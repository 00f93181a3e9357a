const assert = require("node:assert/strict");
const { bus, delay, fromMsg, step, then, useCell } = require("../support/cell");

const AXES = bus("vsmd", { x: {}, y: {}, both: { address: 0 } });
const STOP_ALL = step("all", "stop", {}, { allAxes: true });
const moveTo = (id, axis, position, more) => step(id, "moveTo", { [axis]: { position } }, more);

function change(id, payload, ...next) {
  const rules = [{ t: "set", p: "payload", pt: "msg", to: JSON.stringify(payload), tot: "json" }];
  return { id, type: "change", rules, wires: [next] };
}

describe("after an operator's stop", () => {
  const start = useCell();

  /** Starts the sequence at "first", and stops everything once that has moved X to 100. */
  async function stopInDelay({ flow, clock, motor }, stop = () => flow.send("all", {})) {
    const ticket = flow.send("first", {});
    await clock.until(() => motor("x").position === 100);
    await clock.pass(200);
    stop();
    return ticket;
  }

  for (const [when, afterMs] of [
    ["during the delay", 500],
    ["while its own stop step ramps down", 1300],
  ]) {
    for (const allAxes of [false, true]) {
      it(`a stop step${allAxes ? " of every axis" : ""} does not revive a sequence that was stopped ${when}`, async () => {
        const { flow, clock, motor, restingAt, endings } = await start(AXES, STOP_ALL, [
          step("run", "run", { x: { speed: 1000 } }, then("wait")),
          delay("wait", 1000, "halt"),
          step("halt", "stop", { x: {} }, { allAxes, ...then("move") }),
          moveTo("move", "x", 5000),
        ]);
        await flow.do("x", "setParams", { params: { dec: 1000 } });
        const ticket = flow.send("run", {});
        await clock.pass(afterMs);
        assert.equal(motor("x").isMoving, true);
        flow.send("all", {});
        const [position] = await restingAt();
        assert.ok(position < 2000, `X is at ${position}`);
        assert.deepEqual(endings(ticket), ["stopped"]);

        const again = flow.send("run", {});
        assert.deepEqual([await restingAt(), endings(again)], [[5000, 0], ["done"]]);
      });
    }
  }

  it("both of two steps side by side abort, and neither moves", async () => {
    const cell = await start(AXES, STOP_ALL, [
      moveTo("first", "x", 100, then("wait")),
      delay("wait", 1000, "left", "right"),
      moveTo("left", "x", 5000),
      moveTo("right", "y", 5000),
    ]);
    await stopInDelay(cell);
    const positions = await cell.restingAt();
    // Taken out, because the two branches would pass for one message that has ended twice.
    const ends = cell.flow.ended.splice(-2).map(({ end }) => end);
    assert.deepEqual(
      [positions, ends],
      [
        [100, 0],
        ["aborted", "aborted"],
      ],
    );
  });

  for (const node of ["y", "both"]) {
    it(`a message that goes through a change node to the device node "${node}" aborts, and moves nothing`, async () => {
      const cell = await start(AXES, STOP_ALL, [
        moveTo("first", "x", 100, then("wait")),
        delay("wait", 1000, "command"),
        change("command", { command: "moveTo", position: 5000 }, node),
      ]);
      const ticket = await stopInDelay(cell);
      assert.deepEqual(await cell.restingAt(), [100, 0]);
      assert.match((await cell.flow.ends(ticket, "aborted")).motion.notice, /operator's stop/);
    });
  }

  it("a sequence of device nodes alone may still read, but moves nothing", async () => {
    const { flow, restingAt } = await start(AXES, STOP_ALL);
    const first = await flow.ends(flow.send("x", { topic: "moveTo", payload: 100 }));
    const read = await flow.ends(flow.send("y", { ...first, payload: "status" }));
    await flow.ends(flow.send("all", {}));
    const stillRead = await flow.ends(flow.send("y", { ...read, payload: "status" }));
    const { motion } = JSON.parse(JSON.stringify(stillRead));
    await flow.ends(flow.send("y", { motion, topic: "moveTo", payload: 5000 }), "aborted");
    assert.deepEqual(await restingAt(), [100, 0]);
  });

  it("a sequence stays ended although a function node makes a new message, which keeps only its id", async () => {
    const cell = await start(AXES, STOP_ALL, [
      moveTo("first", "x", 100, then("anew")),
      { id: "anew", type: "function", func: "return { payload: 1 };", outputs: 1, wires: [["wait"]] },
      delay("wait", 1000, "second"),
      moveTo("second", "x", 5000),
    ]);
    await stopInDelay(cell);
    assert.deepEqual(await cell.restingAt(), [100, 0]);
    assert.equal(cell.flow.ended.at(-1).message.motion.reason, "stopped");
  });

  it("a sequence stays ended although 10,000 other messages have come since", async () => {
    const cell = await start(AXES, STOP_ALL, [
      moveTo("first", "x", 100, then("wait")),
      delay("wait", 3_600_000, "second"),
      moveTo("second", "x", 5000),
      step("other", "info", { both: {} }, { wires: [[], []] }),
    ]);
    const ticket = await stopInDelay(cell);
    for (let burst = 0; burst < 21; burst++) {
      for (let count = 0; count < 500; count++) cell.flow.send("other", {});
      await cell.clock.pass(1);
    }
    cell.flow.node("wait").receive({ flush: true });
    assert.deepEqual([await cell.restingAt(), cell.endings(ticket)], [[100, 0], ["stopped"]]);
  });

  it("a sequence does not start the axis that the sidebar has stopped, even after a deploy, but moves the other", async () => {
    const sequence = [
      moveTo("first", "x", 100, then("wait")),
      delay("wait", 3000, "other"),
      moveTo("other", "y", 300, then("second")),
      moveTo("second", "x", 5000),
    ];
    const cell = await start(AXES, sequence);
    const ticket = await stopInDelay(cell, () => cell.flow.sidebar("x", { command: "stop" }));
    await cell.clock.pass(500);
    await cell.flow.deploy(
      [...AXES.map((node) => ({ ...node, ...(node.id === "x" && { pollMs: 50 }) })), ...sequence],
      "nodes",
    );
    assert.deepEqual([await cell.restingAt(), cell.endings(ticket)], [[100, 300], ["stopped"]]);
  });

  it("a sequence does not move the axis that the sidebar has stopped by a broadcast either", async () => {
    const cell = await start(AXES, [
      moveTo("first", "x", 100, then("wait")),
      delay("wait", 1000, "second"),
      moveTo("second", "both", 5000),
    ]);
    await stopInDelay(cell, () => cell.flow.sidebar("y", { command: "stop" }));
    assert.deepEqual(await cell.restingAt(), [100, 0]);
  });

  it("commands that wait behind a slow one start no motor and turn no output on, but do turn one off", async () => {
    const { flow, clock, drives, restingAt, endings } = await start(
      bus("vsmd", { x: {} }, { baudRate: 9600 }),
      STOP_ALL,
    );
    await flow.do("x", "setOutput", { output: "sv2", value: 255 });
    const tickets = [
      { command: "getParams" },
      { command: "raw", data: "pos 5000" },
      { command: "setOutput", output: "sv1", value: 255 },
      { command: "setOutput", output: "sv2", value: 0 },
    ].map((payload) => flow.send("x", { payload }));
    await clock.pass(100);
    flow.send("all", {});
    assert.deepEqual([await restingAt(), Object.fromEntries(drives.x.duties)], [[0], { sv2: 0 }]);
    assert.deepEqual(endings(...tickets), ["done", "stopped", "stopped", "done"]);
  });

  it("a message that was on its way still stops an axis, and turns an output off", async () => {
    const { flow, drives, restingAt } = await start(AXES, STOP_ALL, step("halt", "run", { y: { speed: 0 } }));
    const { motion } = await flow.ends(
      flow.send("x", { payload: { command: "setOutput", output: "sv1", value: 9 } }),
    );
    await flow.ends(flow.send("all", {}));
    for (const id of ["x", "y"]) await flow.do(id, "run", { speed: 1000 });
    await flow.ends(flow.send("x", { motion, payload: "stop" }));
    await flow.ends(flow.send("halt", { motion }), "aborted");
    await flow.ends(flow.send("x", { motion, payload: { command: "setOutput", output: "sv1", value: 0 } }));
    assert.deepEqual([(await restingAt()).includes("moving"), drives.x.duties.get("sv1")], [false, 0]);
  });

  for (const end of ["aborted", "caught"]) {
    it(`what hangs on the output "${end}" is a new start, which the next stop ends`, async () => {
      const { flow, clock, drives, restingAt } = await start(AXES, STOP_ALL, [
        moveTo("first", "x", 90_000),
        moveTo("away", "y", 700),
      ]);
      const { motion } = await flow.ends(flow.send("x", { payload: "status" }));
      const ticket = flow.send("first", { motion });
      await clock.pass(200);
      if (end === "caught") {
        await flow.ends(flow.send("y", { payload: "stop" }));
        drives.x.raise("overCurrent");
      } else flow.send("all", {});
      const ended = await flow.ends(ticket, end === "caught" ? "DRIVE_FAULT" : end);
      await clock.pass(1000);
      await flow.ends(flow.send("away", ended));
      await flow.do("y", "moveTo", { position: 0 });
      await flow.ends(flow.send("all", {}));
      await flow.ends(flow.send("away", ended), "aborted");
      assert.equal((await restingAt())[1], 0);
    });
  }

  it("a step with a bad value aborts and does not fail, so that no Catch node starts anew", async () => {
    const { flow } = await start(
      AXES,
      STOP_ALL,
      moveTo("second", "x", fromMsg("target")),
      moveTo("third", "x", { type: "jsonata", value: "1 +" }),
    );
    const { motion } = await flow.ends(flow.send("x", { payload: "status" }));
    await flow.ends(flow.send("all", {}));
    for (const id of ["second", "third"])
      await flow.ends(flow.send(id, { motion, target: "1,5" }), "aborted");
  });

  it("a timestamp in msg.motion.since makes a new start only if it is later, as a number, a Date or text", async () => {
    const { flow, clock } = await start(AXES, STOP_ALL, moveTo("second", "x", 5));
    const before = new Date();
    await flow.ends(flow.send("all", {}));
    await clock.pass(10);
    for (const form of [Number, (date) => date, (date) => date.toISOString()]) {
      await flow.ends(flow.send("second", { motion: { since: form(before) } }), "aborted");
      await flow.ends(flow.send("second", { motion: { since: form(new Date()) } }));
    }
  });

  it("of two presses of the button, only the last goes on with its sequence", async () => {
    const { flow, clock, restingAt, endings } = await start(
      AXES,
      { ...STOP_ALL, ...then("back") },
      step("back", "moveBy", { y: { distance: 50, queue: true } }),
    );
    await flow.do("x", "run", { speed: 6000 });
    await clock.pass(500);
    const presses = [flow.send("all", {})];
    await clock.pass(20);
    presses.push(flow.send("all", {}));
    assert.deepEqual([(await restingAt())[1], endings(...presses)], [50, ["stopped", "done"]]);
  });

  it("a stop that a flow sends to one axis ends no sequence", async () => {
    const cell = await start(AXES, [
      moveTo("first", "x", 100, then("wait")),
      delay("wait", 1000, "second"),
      moveTo("second", "x", 5000),
    ]);
    await stopInDelay(cell, () => cell.flow.send("x", { payload: "stop" }));
    assert.deepEqual(await cell.restingAt(), [5000, 0]);
  });
});
