const { range } = require("../../dist/lib/common/numbers");

/** By nearest rank, so it is always one of the samples. */
function percentile(samples, percent) {
  return samples.toSorted((a, b) => a - b)[Math.ceil((samples.length * percent) / 100) - 1];
}

const median = (samples) => percentile(samples, 50);
const mean = (samples) => samples.reduce((sum, sample) => sum + sample, 0) / samples.length;
const randomBetween = (low, high) => low + Math.random() * (high - low);
const oneTo = (count) => range(1, count);

module.exports = { mean, median, oneTo, percentile, randomBetween };
