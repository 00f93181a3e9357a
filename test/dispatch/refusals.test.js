const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");

const IN_CELL = { machine: "cell", speed: 4000 };

describe("a refused command", () => {
  const load = useCell();

  for (const [type, prepare] of [
    ["modbus-stepper", () => {}],
    ["vsmd", (flow) => flow.do("x", "setParams", { params: { psr: 3, psv: 0 } })],
  ]) {
    it(`towards the limit switch that a ${type} rests on locks nothing, and leaves the move of another axis alone`, async () => {
      const { flow, drives, motor } = await load(bus(type, { x: IN_CELL, y: IN_CELL }), machine());
      await prepare(flow);
      drives.x.track = { ...drives.x.track, positiveLimit: 500 };
      await flow.fails("x", { command: "moveBy", distance: 2000 }, "LIMIT_SWITCH");
      assert.equal((await flow.do("control", "status")).state, "locked");
      await flow.do("control", "unlock");

      const move = flow.send("y", { payload: { command: "moveBy", distance: 6000 } });
      await flow.fails("x", { command: "jog", speed: 500 }, "LIMIT_SWITCH");
      await flow.fails("x", { command: "moveBy", distance: 50 }, "LIMIT_SWITCH");
      await flow.ends(move);
      assert.deepEqual([(await flow.do("control", "status")).state, motor("y").position], ["ready", 6000]);
      await flow.do("x", "moveBy", { distance: -1000 });
    });
  }

  it("of one axis of a step, which lacks that command, starts no other axis", async () => {
    const shake = { from: 0, to: 500, frequencyHz: 2, cycles: 3 };
    const nodes = [
      bus("vsmd", { x: {} }),
      bus("hanstar", { h: {} }),
      step("both", "shake", { x: shake, h: shake }),
    ];
    const { flow, sent, restingAt } = await load(...nodes);
    await flow.fails("both", {}, "UNSUPPORTED");
    assert.deepEqual(await restingAt(300), [0, 0]);
    assert.doesNotMatch(sent.filter(Buffer.isBuffer).join(), /shake start/);
  });
});

describe("an exception that nothing expects", () => {
  const load = useCell();

  it("ends its message with INTERNAL, stops the axis and locks the machine", async () => {
    const { Progress } = require("../../dist/lib/axis/motion/progress");
    const { flow, restingAt } = await load(bus("vsmd", { x: IN_CELL }), machine());
    const { see } = Progress.prototype;
    Progress.prototype.see = () => {
      Progress.prototype.see = see;
      throw new TypeError("a bug");
    };
    assert.match(await flow.fails("x", { command: "moveTo", position: 9000 }, "INTERNAL"), /a bug/);
    assert.ok((await restingAt())[0] < 1000);
    assert.equal((await flow.do("control", "status")).state, "locked");
  });
});
