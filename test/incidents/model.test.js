const assert = require("node:assert/strict");
const { runModel, TYPES } = require("../support/model");

// `npm run soak` runs the same model for a million commands.
describe("random commands and line faults", () => {
  for (const type of TYPES) {
    it(`break no rule of motion on ${type}`, async () => {
      const tally = await runModel(type, Number(process.env.SEED ?? 1), 3000);
      for (const end of ["done", "replaced", "stopped", "OUT_OF_RANGE", "NO_REPLY", "BUS_DOWN"]) {
        assert.ok(tally[end] > 0, `no command ended in ${end}: ${JSON.stringify(tally)}`);
      }
    });
  }
});
