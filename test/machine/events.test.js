const assert = require("node:assert/strict");
const { Machine } = require("../../dist/lib/machine/machine");
const { bus, machine, useCell } = require("../support/cell");

describe("the events of a machine", () => {
  const load = useCell();

  it("tell what has happened in it and on its axes, when, and who has caused it", async () => {
    const events = [];
    const { configure } = Machine.prototype;
    Machine.prototype.configure = function (settings) {
      Machine.prototype.configure = configure;
      configure.call(this, settings);
      this.events.listen((event) => events.push(event));
    };
    const { flow, setInput } = await load(
      bus("vsmd", { x: { machine: "cell" } }),
      machine({ interlocks: ["door"] }),
    );
    const startedAt = Date.now();
    events.length = 0;
    await setInput("door", true);
    await flow.do("control", "unlock");
    await flow.do("control", "override", { percent: 50 });
    await flow.fails("x", { command: "moveTo", position: "far" }, "INVALID_ARGUMENT");
    await setInput("door", false);

    const told = events.filter(({ kind }) => !["update", "status", "backlog"].includes(kind));
    assert.deepEqual(
      told.map(({ kind, source }) => `${kind} by ${source.kind} ${source.name}`),
      [
        "input by input door",
        "unlock by node Panel",
        "override by node Panel",
        "error by node X",
        "lock by input door",
        "input by input door",
      ],
    );
    assert.deepEqual([told[2].percent, told[3].axis, told[3].error.code], [50, "X", "INVALID_ARGUMENT"]);
    assert.ok(told.every(({ time }) => time >= startedAt && time <= Date.now()));
  });
});
