const assert = require("node:assert/strict");
const { triggerAt } = require("../../../dist/lib/axis/inputs/trigger");

describe("a trigger between two equal counts", () => {
  const samples = [
    { count: 335, speed: 800, since: 0, by: 10 },
    { count: 335, speed: 0, since: 400, by: 410 },
  ];
  const covers = (pullsBack) => {
    const { count, uncertainty } = triggerAt({ after: 15, by: 20 }, samples, { topSpeed: 850, pullsBack });
    return Math.abs(350 - count) <= uncertainty;
  };

  it("takes in the way that a servo has overrun its stop, and come back", () => {
    assert.deepEqual([covers(true), covers(false)], [true, false]);
  });
});
