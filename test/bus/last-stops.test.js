const assert = require("node:assert/strict");
const { paced } = require("../../dist/lib/bus/last-stops");

describe("the stops of a process that exits", () => {
  it("give each drive its first frame before any gets its second, and are all sent twice", () => {
    const stop = (...names) => names.map((data) => ({ data, busyMs: 1 }));
    const sent = [];
    Array.from(paced([stop("x1", "x2"), stop("y1")], 0, (data) => sent.push(data)));
    assert.deepEqual(sent, ["x1", "y1", "x2", "x1", "y1", "x2"]);
  });
});
