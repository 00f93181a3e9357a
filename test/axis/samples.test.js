const assert = require("node:assert/strict");
const { Samples } = require("../../dist/lib/axis/feedback/samples");

const sampleAt = (n) => ({
  count: 2 ** 40 - n,
  speed: [null, 0, -1.5][n % 3],
  since: n + 0.25,
  by: n + 0.75,
});

function fill(samples, length) {
  const added = Array.from({ length }, (_, n) => sampleAt(n));
  for (const sample of added) samples.add(sample);
  return added;
}

describe("the samples of an axis", () => {
  it("are the last 32, exactly as they came and the oldest first", () => {
    for (const length of [0, 1, 31, 32, 33, 64, 100]) {
      const samples = new Samples();
      const added = fill(samples, length);
      assert.deepEqual(samples.list(), added.slice(-32), `${length} samples`);
    }
  });

  it("have none from before they were cleared", () => {
    const samples = new Samples();
    fill(samples, 40);
    samples.clear();
    const added = fill(samples, 2);
    assert.deepEqual(samples.list(), added);
  });
});
