const assert = require("node:assert/strict");
const { RecentMap } = require("../../dist/lib/common/recent-map");

describe("a map of recent keys", () => {
  it("forgets the key that was set longest ago", () => {
    const map = new RecentMap(2).set("a", 1).set("b", 2).set("a", 3).set("c", 4);
    assert.deepEqual(Object.fromEntries(map), { a: 3, c: 4 });
  });
});
