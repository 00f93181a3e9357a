const assert = require("node:assert/strict");
const { bus, machine, step, useCell } = require("../support/cell");

const IN_CELL = { machine: "cell", speed: 4000 };
const POINTS = { a: { X: 100, Y: 200 }, b: { X: 500, Y: 200 } };

describe("a new name", () => {
  const load = useCell();
  const nodesWith = (axes) => [
    ...machine(),
    ...bus("vsmd", Object.fromEntries(Object.entries(axes).map(([id, name]) => [id, { ...IN_CELL, name }]))),
    step("go", "goTo", { x: { point: "a" }, y: { point: "a" } }),
  ];

  async function start() {
    const cell = await load(nodesWith({ x: "X", y: "Y" }));
    const control = (command, values) => cell.flow.do("control", command, values);
    await control("setPoints", { points: POINTS });
    await control("setGrid", { point: "tray", corners: "a,b,a", columns: 5, rows: 1 });
    await control("goTo", { point: "tray", cell: "next" });
    return { ...cell, control };
  }

  it("of a corner or a grid keeps the grid and its taken cells", async () => {
    const { control, restingAt } = await start();
    await control("renamePoint", { point: "A", to: "first" });
    await control("renamePoint", { point: "tray", to: "box" });
    await control("goTo", { point: "box", cell: "next" });
    assert.deepEqual(await control("getPoints"), { b: POINTS.b, first: POINTS.a });
    assert.deepEqual(await control("getGrids"), {
      box: { corners: ["first", "b", "first"], columns: 5, rows: 1, taken: 2 },
    });
    assert.deepEqual(await restingAt(0), [200, 200]);
  });

  it("is refused if it is taken, if there is no such point, and for a grid while an axis moves", async () => {
    const { flow, control } = await start();
    const rename = (point, to, code) => flow.fails("control", { command: "renamePoint", point, to }, code);
    for (const [point, to] of [
      ["a", "B"],
      ["a", "tray"],
      ["tray", "a"],
      ["nothing", "c"],
    ])
      await rename(point, to, "INVALID_ARGUMENT");
    await flow.do("x", "run", { speed: 10 });
    await rename("tray", "box", "BUSY");
    assert.deepEqual(
      [await control("getPoints"), Object.keys(await control("getGrids"))],
      [POINTS, ["tray"]],
    );
  });

  for (const [what, axes, point] of [
    ["takes its positions along", { x: "Slide", y: "Y" }, { Slide: 100, Y: 200 }],
    ["takes them along when two axes swap their names", { x: "Y", y: "X" }, { Y: 100, X: 200 }],
  ])
    it(`of an axis ${what}`, async () => {
      const { flow, control, restingAt } = await start();
      await control("goTo", { point: "b" });
      await flow.deploy(nodesWith(axes), "nodes");
      await flow.ends(flow.send("go", {}));
      assert.deepEqual([(await control("getPoints")).a, await restingAt(0)], [point, [100, 200]]);
    });

  it("of an axis leaves the positions to a new node that has the old name", async () => {
    const { flow, control } = await start();
    await flow.deploy(nodesWith({ x: "Old", y: "Y", spare: "X" }), "nodes");
    assert.deepEqual(await control("getPoints"), POINTS);
  });
});
