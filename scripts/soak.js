// `npm run soak [-- COMMANDS]`: the model-based test at length, with the heap along the way. SEED picks another run.

const { runModel, TYPES } = require("../test/support/model");

const total = Number(process.argv[2] ?? 1_000_000);
const seed = Number(process.env.SEED ?? 1);

async function soak() {
  for (const type of TYPES) {
    const commands = Math.ceil(total / TYPES.length);
    const heaps = [];
    const tally = await runModel(type, seed, commands, (model) => {
      if (model.commands < ((heaps.length + 1) * commands) / 5) return;
      global.gc();
      heaps.push((process.memoryUsage().heapUsed / 2 ** 20).toFixed(1));
    });
    const ends = Object.entries(tally).sort(([, a], [, b]) => b - a);
    console.log(
      `${type}: ${commands} commands broke no rule. Heap after each fifth: ${heaps.join(", ")} MiB`,
    );
    console.log(`  ${ends.map(([end, count]) => `${end} ${count}`).join(", ")}`);
  }
}

soak().catch((error) => {
  console.error(error);
  process.exit(1);
});
