// A shared machine has spells in which every process wakes milliseconds late. Figures from inside and outside such a
// spell do not compare, so the far end, which is the same for all contestants, is used as the gauge.

const CALM_LATENESS_MS = 1;
const TRIES = 4;

/** Gives the result of the first try on a calm machine, or of the calmest try, with its `latenessMs`. */
async function whenCalm({ label, drives }, measure) {
  let best = { latenessMs: Infinity };
  for (let tries = 0; tries < TRIES && best.latenessMs > CALM_LATENESS_MS; tries++) {
    if (tries > 0) console.error(`${label}: the machine was not calm, so once more…`);
    await drives("takeLatenessMs");
    const result = await measure();
    const latenessMs = await drives("takeLatenessMs");
    if (latenessMs < best.latenessMs) best = { ...result, latenessMs };
  }
  return best;
}

module.exports = { whenCalm };
