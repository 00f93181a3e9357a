// CiA 402 drives by SDOs: the dead time, the time to a stop, and the load of the bus.

const { scaled } = require("../options");
const { startAxes } = require("../support/axes");
const { nowMs, sleep } = require("../support/clock");
const { deadTimesMs, PROFILE, seriesOfTargets } = require("../support/moves");
const { mean, oneTo, percentile, randomBetween } = require("../support/numbers");
const { ms, percent, section, table, verdict } = require("../support/report");
const { withRig } = require("../support/rig");

const AXIS_COUNTS = [4, 32];
const [DEAD_TIMES, STOP_MARGIN_MS, LOAD_SHARE] = [1.5, 3, 0.5];
const [STOPS, WATCH_MS] = [500, 10_000];

function withDrives(label, driveCount, work) {
  return withRig(`CANopen, ${label}`, async (rig) => {
    const drives = await rig.startProgram("canopen-drives.js", { driveCount });
    return work(rig, drives, await drives("tcpPort"));
  });
}

async function deadTime(rig, drives, move) {
  const targets = seriesOfTargets();
  const result = await move(targets);
  return [mean(deadTimesMs(rig.label, await drives("takeMoves"), targets)), result];
}

/** The axes take turns, so that the next sample begins while the last axis comes to rest. */
async function stopDelaysMs(drives, command, axisCount) {
  const [stopping, delaysMs] = [[], []];
  for (const index of oneTo(scaled(STOPS)).map((sample) => sample % axisCount)) {
    await stopping[index];
    await command(index, { command: "run", speed: 200 });
    const onWire = drives("nextStop", index + 1);
    await sleep(randomBetween(10, 30));
    const sentAtMs = nowMs();
    stopping[index] = command(index, "stop");
    delaysMs.push((await onWire) - sentAtMs);
  }
  await Promise.all(stopping);
  return delaysMs;
}

function measureOurs(axisCount) {
  return withDrives(`${axisCount} axes`, axisCount, async (rig, drives, tcpPort) => {
    const bus = { type: "motion-can-bus", transport: "gateway", host: "127.0.0.1", tcpPort };
    const axes = oneTo(axisCount).map((address) => ({ type: "cia402", address }));
    const { command, commandAll, moveInTurn } = await startAxes(rig, bus, axes);
    const params = { speed: PROFILE.speed, acceleration: PROFILE.ramp, deceleration: PROFILE.ramp };
    await commandAll({ command: "setParams", params });
    await commandAll("enable");
    const before = await drives("tally");
    await sleep(scaled(WATCH_MS));
    const after = await drives("tally");
    const [deadMs] = await deadTime(rig, drives, moveInTurn);
    return {
      load: (after.busyMs - before.busyMs) / (after.atMs - before.atMs),
      deadMs,
      stopMs: percentile(await stopDelaysMs(drives, command, axisCount), 99),
    };
  });
}

async function measureCanopen() {
  const [bareMs, exchangeMs] = await withDrives("bare script", 1, async (rig, drives, tcpPort) => {
    const call = await rig.startProgram("bare-sdo.js", { tcpPort });
    return deadTime(rig, drives, (targets) => call("runScript", targets));
  });
  const rows = [];
  for (const axisCount of AXIS_COUNTS) {
    const { load, deadMs, stopMs } = await measureOurs(axisCount);
    const [deadGoalMs, stopGoalMs] = [DEAD_TIMES * bareMs, exchangeMs + STOP_MARGIN_MS];
    rows.push(
      [
        axisCount,
        "Dead time",
        `${ms(deadMs)} (${(deadMs / bareMs).toFixed(2)})`,
        `${DEAD_TIMES} times the bare ${ms(bareMs)}`,
        verdict(deadMs <= deadGoalMs),
      ],
      [
        axisCount,
        "Stop to wire, p99",
        ms(stopMs),
        `an exchange of ${ms(exchangeMs)} + ${STOP_MARGIN_MS} ms`,
        verdict(stopMs <= stopGoalMs),
      ],
      [
        axisCount,
        "Load of the bus, all idle",
        percent(load),
        `under ${percent(LOAD_SHARE)}`,
        verdict(load < LOAD_SHARE),
      ],
    );
  }
  return section(
    "CiA 402 drives at 500 kbit/s",
    table(["Axes", "Measure", "Ours", "Target", "Result"], rows),
  );
}

module.exports = { measureCanopen };
