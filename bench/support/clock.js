const { setTimeout: sleep } = require("node:timers/promises");

/** A sleeping thread wakes about this much too late, so the end of a wait is spun. */
const SPIN_MS = 0.12;
const NEVER_NOTIFIED = new Int32Array(new SharedArrayBuffer(4));

/** On the machine's monotonic clock, which all processes share. */
function nowMs() {
  return Number(process.hrtime.bigint()) / 1e6;
}

/** Blocks the thread, because timers count in whole milliseconds. */
function blockUntil(atMs) {
  const sleepMs = atMs - SPIN_MS - nowMs();
  if (sleepMs > 0) Atomics.wait(NEVER_NOTIFIED, 0, 0, sleepMs);
  while (nowMs() < atMs);
}

/** Whether the condition came true in time. */
async function comesTrue(condition, timeoutMs, everyMs = 50) {
  const giveUpAtMs = nowMs() + timeoutMs;
  while (!(await condition())) {
    if (nowMs() > giveUpAtMs) return false;
    await sleep(everyMs);
  }
  return true;
}

module.exports = { blockUntil, comesTrue, nowMs, sleep };
