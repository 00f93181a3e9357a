/** A small seeded generator (xorshift32), so that a failure can be run again. */
function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (min, max) => min + Math.floor(next() * (max - min + 1));
  return {
    between,
    chance: (share) => next() < share,
    pick: (list) => list[between(0, list.length - 1)],
    /** Calls one of `[weight, function]`. */
    choose(choices) {
      let dice = next() * choices.reduce((sum, [weight]) => sum + weight, 0);
      return choices.find(([weight]) => (dice -= weight) < 0)[1]();
    },
  };
}

module.exports = { randomFrom };
