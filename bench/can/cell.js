const { startAxes } = require("../support/axes");

const DRIVES_PER_GROUP = 15;
const FULL_AXIS_COUNT = 8 * DRIVES_PER_GROUP;
const FEEDBACK_MS = 16;
/** In counts a second. */
const SPEED = 10_000;

/** Starts RoboModule drives behind a gateway, and Node-RED with a node for each. They are not enabled yet. */
async function startCell(rig, axisCount, periods = { feedbackMs: FEEDBACK_MS, ioFeedbackMs: 0 }) {
  const stations = Array.from({ length: axisCount }, (_, index) => ({
    group: Math.floor(index / DRIVES_PER_GROUP),
    address: 1 + (index % DRIVES_PER_GROUP),
  }));
  const drives = await rig.startProgram("can-drives.js", { stations });
  const tcpPort = await drives("tcpPort");
  const bus = { type: "motion-can-bus", transport: "gateway", host: "127.0.0.1", tcpPort };
  const settings = { type: "robomodule", speed: SPEED, ...periods };
  const axes = stations.map((station) => ({ ...settings, ...station }));
  return { drives, ...(await startAxes(rig, bus, axes)) };
}

module.exports = { FEEDBACK_MS, FULL_AXIS_COUNT, SPEED, startCell };
