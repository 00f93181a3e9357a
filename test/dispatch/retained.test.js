const assert = require("node:assert/strict");
const { bus, step, useCell } = require("../support/cell");

describe("a retained message", () => {
  const start = useCell();
  const retained = (topic, payload) => ({ topic: `cell/x/${topic}`, payload, retain: true });

  it("starts nothing on an axis that ignores them, by its node, a step or a broadcast", async () => {
    const { flow, restingAt, endings } = await start(
      bus("vsmd", { x: { ignoreRetained: true }, y: {}, all: { address: 0, ignoreRetained: true } }),
      step("both", "moveBy", { y: { distance: 100 }, x: { distance: 100 } }),
    );
    const tickets = [
      ...["moveBy", "run", "home", "disable", "setPosition"].map((name) =>
        flow.send("x", retained(name, "100")),
      ),
      flow.send("all", retained("moveBy", "100")),
      flow.send("both", retained("go")),
      flow.send("x", { payload: { command: "moveBy", distance: 7, queue: true }, retain: false }),
    ];
    assert.deepEqual(await restingAt(), [7, 0]);
    assert.deepEqual(endings(...tickets), [...Array(7).fill("retained"), "done"]);
  });

  it("still stops it, but no sequence goes on from that", async () => {
    const { flow, restingAt, endings } = await start(bus("vsmd", { x: { ignoreRetained: true } }));
    await flow.do("x", "run", { speed: 1000 });
    const stop = flow.send("x", retained("stop", ""));
    assert.notEqual((await restingAt())[0], "moving");
    assert.deepEqual([endings(stop), flow.logged("warn")], [["retained"], []]);
  });

  it("moves an axis from before that setting, which warns once", async () => {
    const { flow, restingAt } = await start(bus("vsmd", { x: {} }));
    for (let round = 0; round < 2; round++) await flow.ends(flow.send("x", retained("moveBy", "100")));
    assert.deepEqual([await restingAt(), flow.logged("warn").length], [[200], 1]);
  });
});
