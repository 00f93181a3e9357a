// How soon a stop reaches the wire, and how soon a flow hears that a move has ended.

const { nowMs, sleep } = require("../support/clock");
const { oneTo, randomBetween } = require("../support/numbers");
const { DRIVE_COUNT } = require("./contestants");

const addressOf = (sample) => 1 + (sample % DRIVE_COUNT);

/** Slow, so that the ramp down is short. */
const RUN = { command: "run", speed: 200 };
/** Until the motor has started and the line is back at its polls. */
const STOP_LEAD_MS = 10;
const STOP_PHASE_EXCHANGES = 4;
const DOOR_QUIET_MS = 100;
const MOVE_STEPS = [100, 900];

/**
 * The clock starts in this process, so a message that finds Node-RED busy has its wait counted. The axes take turns,
 * which lets the next sample begin while the last axis comes to rest.
 */
async function measureStops({ drives, command, stop }, sampleCount, exchangeMs) {
  const stopping = new Map();
  const samples = [];
  for (const address of oneTo(sampleCount).map(addressOf)) {
    await stopping.get(address);
    // A peer does not know whether a motor moves.
    await command?.(address, RUN);
    const onWire = drives("nextStop", address);
    await sleep(STOP_LEAD_MS + randomBetween(0, STOP_PHASE_EXCHANGES * exchangeMs));
    const sentAtMs = nowMs();
    stopping.set(address, stop(address));
    samples.push({ sentAtMs, onWireAtMs: await onWire });
  }
  await Promise.all(stopping.values());
  const exchanges = await drives("takeExchanges");
  return samples.map(({ sentAtMs, onWireAtMs }) => ({
    delayMs: onWireAtMs - sentAtMs,
    // Unlike the delay, this does not grow when the machine holds a process up.
    requestsAhead: exchanges.filter(({ atMs }) => atMs > sentAtMs && atMs < onWireAtMs).length,
  }));
}

/**
 * An open door and a plain stop take turns, on a line with little else on it, so that the wait for an exchange in
 * flight hides no difference. Each is timed to the stop of the one axis that moves.
 */
async function measureDoor({ drives, command, stop, control, setDoor }, sampleCount) {
  const ways = {
    directMs: stop,
    // The status is read when every axis has had its stop.
    doorMs: () =>
      setDoor(false)
        .then(() => sleep(DOOR_QUIET_MS))
        .then(() => control("status")),
  };
  const delays = { directMs: [], doorMs: [] };
  for (const address of oneTo(sampleCount).map(addressOf)) {
    for (const [name, send] of Object.entries(ways)) {
      await setDoor(true);
      await control("unlock");
      await command(address, RUN);
      const onWire = drives("nextStop", address);
      await sleep(DOOR_QUIET_MS + randomBetween(0, DOOR_QUIET_MS));
      const sentAtMs = nowMs();
      await send(address);
      delays[name].push((await onWire) - sentAtMs);
    }
  }
  return delays;
}

/** The distances are random, so that the moves end at any phase of the polling. */
async function measureDones({ label, drives, command }, sampleCount) {
  const delaysMs = [];
  for (const address of oneTo(sampleCount).map(addressOf)) {
    const sentAtMs = nowMs();
    const distance = Math.round(randomBetween(...MOVE_STEPS));
    const doneAtMs = await command(address, { command: "moveBy", distance });
    const restedAtMs = await drives("restedAtMs", address);
    if (!(restedAtMs > sentAtMs && restedAtMs < doneAtMs))
      throw new Error(`${label}: a move was done before its motor had come to rest.`);
    delaysMs.push(doneAtMs - restedAtMs);
  }
  return delaysMs;
}

module.exports = { measureDones, measureDoor, measureStops, RUN };
