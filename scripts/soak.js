// `npm run soak [-- COMMANDS [TYPE…]]`: the random model at length, with the heap along the way. SEED picks another
// run.

const { runModel, TYPES } = require("../test/support/model");

const [total = 1_000_000, ...named] = process.argv.slice(2);
const types = named.length > 0 ? named : TYPES;
const seed = Number(process.env.SEED ?? 1);

const list = (counts) =>
  Object.entries(counts)
    .sort(([, a], [, b]) => b - a)
    .map((entry) => entry.join(" "))
    .join(", ");

async function soak() {
  for (const type of types) {
    const commands = Math.ceil(total / types.length);
    const heaps = [];
    const { ends, trials } = await runModel(type, seed, commands, (sent) => {
      if (sent < ((heaps.length + 1) * commands) / 5) return;
      global.gc();
      heaps.push((process.memoryUsage().heapUsed / 2 ** 20).toFixed(1));
    });
    console.log(
      `${type}: ${commands} commands broke no rule. Heap after each fifth: ${heaps.join(", ")} MiB`,
    );
    console.log(`  Endings: ${list(ends)}\n  Trials: ${list(trials)}`);
  }
}

soak().catch((error) => {
  console.error(error);
  process.exit(1);
});
