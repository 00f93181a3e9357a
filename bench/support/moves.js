// The series of moves whose dead time is measured.

const { scaled } = require("../options");

/** In steps and seconds. With these a move takes 75 to 125 ms. */
const PROFILE = { speed: 10_000, ramp: 200_000 };
const DISTANCES = [300, 750];
const FIRST_TARGET = 1000;
/** For the compiler, and for the forecast to learn the drive. */
const WARM_UP_MOVES = 10;
const MOVES = 60;
/** Its multiples spread evenly, so that the moves end at every phase of a polling. */
const GOLDEN_RATIO = 0.618034;

/** To and fro, and the same for every contestant. */
function seriesOfTargets() {
  const [least, most] = DISTANCES;
  return Array.from({ length: WARM_UP_MOVES + scaled(MOVES) + 1 }, (_, index) =>
    index % 2 === 0
      ? FIRST_TARGET
      : FIRST_TARGET + Math.round(least + ((index * GOLDEN_RATIO) % 1) * (most - least)),
  );
}

/** From each rest to the next start, for the moves that a motor has made to those targets. */
function deadTimesMs(label, moves, targets) {
  if (moves.length !== targets.length)
    throw new Error(`${label}: the motor made ${moves.length} moves of ${targets.length}.`);
  return moves
    .slice(1)
    .map(({ startedAtMs }, index) => startedAtMs - moves[index].restedAtMs)
    .slice(WARM_UP_MOVES);
}

module.exports = { deadTimesMs, PROFILE, seriesOfTargets, WARM_UP_MOVES };
