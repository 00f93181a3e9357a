const assert = require("node:assert/strict");
const { bus, fromMsg, step, useCell } = require("../support/cell");

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

describe("a message that Node-RED cannot copy", () => {
  const start = useCell();
  const cell = () =>
    start(
      bus("vsmd", { x: { wires: [["done", "status"], ["aborted"], []] } }),
      step("step", "moveTo", { x: { position: fromMsg("payload") } }),
    );

  it("is refused for arguments that are too deep or too many, and reaches the Catch node", async () => {
    const { flow } = await cell();
    const text = `{"command": "moveTo", "position": ${"[".repeat(5000)}${"]".repeat(5000)}}`;
    for (const [id, payload] of [
      ["x", JSON.parse(text)],
      ["x", text],
      ["x", { command: "raw", data: Array(10_001).fill(0) }],
      ["step", nested(5000)],
    ])
      assert.match(
        await flow.fails(id, payload, "INVALID_ARGUMENT"),
        /more than 16 levels deep, or have more than 10000/,
      );
    await flow.fails("x", nested(5000), "UNKNOWN_COMMAND");
  });

  it("is carried out if the depth is elsewhere, and keeps all else", async () => {
    const { flow } = await cell();
    const circle = {};
    circle.self = circle;
    const req = { deep: nested(5000) };
    const extras = { deep: nested(5000), map: new Map([[1, nested(5000)]]), kept: nested(400), circle, req };
    for (const [payload, end] of [
      [{ command: "moveBy", distance: 5 }, "done"],
      [{ command: "stop", junk: nested(5000) }, "done"],
      ["fly", "UNKNOWN_COMMAND"],
    ]) {
      const ended = await flow.ends(flow.send("x", { payload, ...extras }), end);
      assert.deepEqual([ended.deep, ended.map, ended.kept, ended.circle], [null, null, nested(400), circle]);
      assert.equal(ended.req, req);
    }
  });

  it("ends Node-RED neither by being frozen nor by a property that throws", async () => {
    const { flow, restingAt } = await cell();
    const trap = () => Object.defineProperty({}, "trap", { enumerable: true, get: assert.fail });
    flow.node("x").receive(Object.freeze({ _msgid: "1", payload: { command: "moveBy", distance: 5 } }));
    flow.node("x").receive(Object.freeze({ _msgid: "2", payload: "fly" }));
    flow.node("x").receive({ payload: "fly", inner: trap() });
    flow.node("x").receive(Object.assign(trap(), { payload: "fly" }));
    assert.deepEqual(await restingAt(), [5]);
    assert.deepEqual(
      flow.ended.slice(-3).map(({ end }) => end),
      ["UNKNOWN_COMMAND", "UNKNOWN_COMMAND", "done"],
    );
    assert.match(flow.logged("error").join(), /Node-RED could not pass that on/);
  });
});
