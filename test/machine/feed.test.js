const assert = require("node:assert/strict");
const { bus, machine, useCell } = require("../support/cell");
const { VENDORS } = require("../support/vendors");

const IN_CELL = { machine: "cell", speed: 2000 };

describe("an axis whose node is away", () => {
  const load = useCell();
  const nodes = [...bus("vsmd", { x: IN_CELL, y: IN_CELL }), ...machine()];
  const withoutY = nodes.map((node) => (node.id === "y" ? { ...node, d: true } : node));

  for (const [paused, commands, state] of [
    ["control", ["resume"], "idle"],
    ["control", ["stop", "unlock"], "idle"],
    ["y", ["resume"], "idle"],
    ["y", ["stop", "unlock"], "idle"],
    ["control", [], "paused"],
    ["y", [], "paused"],
  ]) {
    it(`comes back ${state} from a pause at "${paused}", if its machine gets [${commands}] meanwhile`, async () => {
      const { flow } = await load(nodes);
      await flow.do(paused, "pause");
      await flow.deploy(withoutY, "nodes");
      for (const command of commands) await flow.do("control", command);
      await flow.deploy(nodes, "nodes");
      assert.equal((await flow.do("y", "status")).state, state);
      if (state === "idle") await flow.do("y", "moveBy", { distance: 100 });
    });
  }
});

for (const type of Object.keys(VENDORS)) {
  describe(`the override of a ${type}`, () => {
    const load = useCell();
    const open = () => load(bus(type, { x: IN_CELL }), machine());
    const move = (timeoutMs) => ({ payload: { command: "moveBy", distance: 2000, timeoutMs } });

    it("stretches the timeoutMs of a move as it does the move", async () => {
      const { flow } = await open();
      await flow.do("control", "override", { percent: 10 });
      assert.ok((await flow.ends(flow.send("x", move(2000)))).motion.elapsedMs > 9000);
      const startedAt = performance.now();
      await flow.ends(flow.send("x", move(500)), "TIMEOUT");
      assert.ok(Math.abs(performance.now() - startedAt - 5000) < 200);
    });

    for (const [first, then] of [
      [100, 10],
      [10, 100],
    ])
      it(`lets a move end in time when it goes from ${first}% to ${then}% on the way`, async () => {
        const { flow, clock } = await open();
        await flow.do("x", "override", { percent: first });
        const ticket = flow.send("x", move(2000));
        await clock.pass(300);
        await flow.do("x", "override", { percent: then });
        await flow.ends(ticket);
      });

    it("is in the status of the axis, apart from that of the machine", async () => {
      const { flow, clock } = await open();
      await flow.do("control", "override", { percent: 80 });
      await flow.do("x", "override", { percent: 40 });
      await clock.pass(200);
      assert.equal(flow.statuses.findLast(({ topic }) => topic === "X").payload.override, 40);
    });
  });
}
