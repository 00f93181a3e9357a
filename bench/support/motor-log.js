// When a simulated motor starts and comes to rest.

const { nowMs } = require("./clock");

/** The simulator's clock starts with the process. */
const SIMULATOR_EPOCH_MS = nowMs() - performance.now();

/** Gives a list that grows by each move. A drive catches up only when it is asked, so the times are those of its own ticks. */
function logMoves(drive) {
  const moves = [];
  const { motor } = drive;
  const tick = motor.tick.bind(motor);
  let move;
  motor.tick = () => {
    const before = motor.position;
    tick();
    if (!move && motor.position !== before)
      moves.push((move = { startedAtMs: SIMULATOR_EPOCH_MS + drive.time - 1 }));
    if (!move || motor.isMoving) return;
    move.restedAtMs = SIMULATOR_EPOCH_MS + drive.time;
    move = undefined;
  };
  return moves;
}

module.exports = { logMoves };
