const assert = require("node:assert/strict");
const { effort } = require("../support/effort");
const { runModel, TYPES } = require("../support/model");

const ENDS = [
  "done",
  "replaced",
  "stopped",
  "switched",
  "closed",
  "parts",
  "cycle error",
  "stale",
  "locked",
  "LOCKED",
  "triggered",
  "INPUT_FAULT",
  "OUT_OF_RANGE",
  "NO_REPLY",
  "DRIVE_FAULT",
  "BUS_DOWN",
];

// `npm run soak` runs the same model for a million commands.
describe("random commands, sequences, deploys and line faults", () => {
  for (const type of TYPES) {
    it(`break no rule of motion on ${type}`, async () => {
      const seed = Number(process.env.SEED ?? 1);
      let missing = effort({ quick: ENDS.slice(0, 4), thorough: ENDS });
      const isCovered = () => missing.length <= effort({ quick: 0, thorough: 1 });
      // Rare endings may be missing from one run by chance.
      for (let run = 0; run < 2 && !isCovered(); run++) {
        const { ends } = await runModel(type, seed + run, effort({ quick: 400, thorough: 2500 }));
        missing = missing.filter((end) => !(ends[end] > 0));
      }
      assert.ok(isCovered(), `no command ended in ${missing}`);
    });
  }
});
