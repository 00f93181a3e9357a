// What a nearly full CAN bus costs Node-RED.

const { scaled } = require("../options");
const { comesTrue, sleep } = require("../support/clock");
const { ms, percent, section, table, verdict } = require("../support/report");
const { withRig } = require("../support/rig");
const { FEEDBACK_MS, FULL_AXIS_COUNT, SPEED, startCell } = require("./cell");

const CPU_SHARE = 0.25;
const LOOP_DELAY_MS = 10;
const NOMINAL_FRAMES_PER_S = (FULL_AXIS_COUNT * 1000) / FEEDBACK_MS;
/** With less than this share of the frames the load was not the one that the targets are for. */
const LOAD_SHARE = 0.98;

const WARM_UP_MS = 4000;
const WATCH_MS = 10_000;
const DRAIN_MS = 1000;

/** One after the other, because watching the event loop costs CPU. */
async function watch({ drives, call }) {
  await sleep(scaled(WARM_UP_MS));
  const tallies = () => Promise.all([drives("tally"), call("tally")]);
  const before = await tallies();
  const cpuShare = await call("cpuShareOver", scaled(WATCH_MS));
  const loopDelay = await call("loopDelayOver", scaled(WATCH_MS));
  const after = await tallies();
  const perSecond = (side, name) =>
    (1000 * (after[side][name] - before[side][name])) / (after[side].atMs - before[side].atMs);
  return {
    cpuShare,
    loopDelay,
    framesPerS: perSecond(0, "feedbackFrames"),
    statusesPerS: perSecond(1, "statuses"),
  };
}

/** An axis is watched more closely while a message waits for the end of its move. */
async function watchMoves(cell) {
  const durationMs = scaled(WARM_UP_MS) + 2 * scaled(WATCH_MS) + 1000;
  const move = { command: "moveBy", distance: (SPEED * durationMs) / 1000 };
  const [figures] = await Promise.all([watch(cell), cell.commandAll(move)]);
  return figures;
}

async function countFrames({ drives, call }) {
  await drives("fallSilent");
  const sent = (await drives("tally")).feedbackFrames;
  const countHeard = async () => (await call("tally")).feedbackFrames;
  await comesTrue(async () => (await countHeard()) >= sent, DRAIN_MS);
  return { sent, heard: await countHeard() };
}

function rowsOf(what, { framesPerS, statusesPerS, cpuShare, loopDelay }) {
  return [
    [
      `${what}: frames in and status messages out, a second`,
      `${framesPerS.toFixed(0)} and ${statusesPerS.toFixed(0)}`,
      `${NOMINAL_FRAMES_PER_S} frames, within ${percent(1 - LOAD_SHARE)}`,
      verdict(framesPerS >= LOAD_SHARE * NOMINAL_FRAMES_PER_S),
    ],
    [
      `${what}: share of a core`,
      percent(cpuShare),
      `under ${percent(CPU_SHARE)}`,
      verdict(cpuShare < CPU_SHARE),
    ],
    [
      `${what}: event-loop delay, p99`,
      `${ms(loopDelay.p99Ms)} (longest ${ms(loopDelay.longestMs)})`,
      `under ${LOOP_DELAY_MS} ms`,
      verdict(loopDelay.p99Ms < LOOP_DELAY_MS),
    ],
  ];
}

function measureFeedback() {
  return withRig("RoboModule feedback", async (rig) => {
    const cell = await startCell(rig, FULL_AXIS_COUNT);
    await cell.call("countFeedbackFrames");
    await cell.commandAll("enable");
    const moving = await watchMoves(cell);
    await cell.commandAll({ command: "run", speed: SPEED });
    const running = await watch(cell);
    await cell.commandAll("stop");
    const { failures } = await cell.call("tally");
    if (failures > 0) throw new Error(`${rig.label}: axes went offline ${failures} times.`);
    const { sent, heard } = await countFrames(cell);

    const rows = [
      ["Frames that reached their drive's node", `${heard} of ${sent}`, "all", verdict(heard === sent)],
      ...rowsOf("All in `run`", running),
      ...rowsOf("All in `moveBy`", moving),
    ];
    return section(
      `${FULL_AXIS_COUNT} RoboModule drives over a gateway`,
      table(["Measure", "Ours", "Target", "Result"], rows),
    );
  });
}

module.exports = { measureFeedback };
