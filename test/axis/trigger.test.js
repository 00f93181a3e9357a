const assert = require("node:assert/strict");
const { triggerAt } = require("../../dist/lib/axis/inputs/trigger");

describe("a trigger between two equal counts", () => {
  const samples = [
    { count: 335, speed: 800, since: 0, by: 10 },
    { count: 335, speed: 0, since: 400, by: 410 },
  ];
  const covers = (pullBack) => {
    const { count, uncertainty } = triggerAt({ after: 15, by: 20 }, samples, { topSpeed: 850, pullBack });
    return Math.abs(350 - count) <= uncertainty;
  };

  it("takes in the way that a servo has overrun its stop, and come back", () => {
    assert.deepEqual([covers({ commanded: 850, highest: 1e6 }), covers(undefined)], [true, false]);
  });

  it("covers the overrun of a servo that is too slow to report its speed", () => {
    const samples = [
      [100, 0],
      [114, 20],
      [128, 40],
      [130, 80],
    ].map(([count, by]) => ({ count, speed: 0, since: by - 20, by }));
    const { count, uncertainty } = triggerAt({ after: 54, by: 59 }, samples, {
      topSpeed: 770,
      pullBack: { commanded: 770, highest: 1e6 },
    });
    // At 700 counts a second it was at 141 when the edge came, and was pulled back from there.
    assert.ok(Math.abs(141 - count) <= uncertainty, `${count} ± ${uncertainty}`);
  });
});
