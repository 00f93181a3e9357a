const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { join } = require("node:path");
const { decodePoints } = require("../../dist/lib/machine/points/format");
const { bus, machine, useCell } = require("../support/cell");

describe("a grid on an axis with modulo 360", () => {
  const load = useCell();

  async function open([first, last], columns, direction) {
    const table = { machine: "cell", modulo: 360, stepsPerUnit: 10, speed: 600 };
    const { flow } = await load(bus("vsmd", { a: table }), machine());
    await flow.do("control", "setPoints", { points: { first: { A: first }, last: { A: last } } });
    const grid = { point: "ring", corners: "first,last,first", columns, rows: 1 };
    await flow.do("control", "setGrid", { ...grid, ...(direction && { direction }) });
    return { flow, grid };
  }

  for (const [corners, columns, direction, cell, angle] of [
    [[0, 357], 120, undefined, 61, 180],
    [[357, 0], 120, undefined, 2, 354],
    [[0, 270], 4, undefined, 2, 90],
    [[20, 140], 4, undefined, 2, 60],
    [[90, 0], 4, undefined, 2, 60],
    [[340, 380], 3, undefined, 2, 0],
    [[0.2, 359.8], 3, undefined, 2, 0],
    [[90, 0], 4, "positive", 2, 180],
    [[90, 87], 120, "positive", 61, 270],
    [[0, 270], 4, "negative", 2, 330],
    [[0, 90], 4, "negative", 2, 270],
    [[340, 20], 3, "shortest", 2, 0],
    [[0.2, 359.8], 3, "positive", 2, 0],
  ]) {
    it(`has cell ${cell} of ${columns} from ${corners.join("° to ")}° at ${angle}°, with the direction ${direction}`, async () => {
      const { flow } = await open(corners, columns, direction);
      assert.equal((await flow.do("a", "goTo", { point: "ring", cell })).position, angle);
    });
  }

  it("moves nothing while the way round is in doubt, and asks for a direction", async () => {
    const { flow } = await open([20, 250], 3);
    assert.match(
      await flow.fails("a", { command: "goTo", point: "ring", cell: 2 }, "OUT_OF_RANGE"),
      /direction/,
    );
  });

  it("keeps its direction on disk, and is full when that changes while it is in use", async () => {
    const { flow, grid } = await open([90, 0], 4, "positive");
    const stored = decodePoints(JSON.parse(readFileSync(join(flow.userDir, "motion/points/cell.json"))));
    assert.equal(stored.common.get("ring").direction, "positive");
    await flow.do("a", "goTo", { point: "ring", cell: "next" });
    await flow.do("control", "setGrid", { ...grid, direction: "negative" });
    const { direction, taken } = (await flow.do("control", "getGrids")).ring;
    assert.deepEqual([direction, taken], ["negative", 4]);
  });
});
