// The dead time of a move, on every kind of bus.

const { measureServoDeadTime } = require("./can/dead-time");
const { measureDeadTime } = require("./serial/dead-time");
const { section, table } = require("./support/report");

const AXIS_COUNTS = [4, 32];

async function measureCycle(lines) {
  const times = [];
  const exchanges = [];
  for (const line of lines) {
    const rows = await measureDeadTime(line, AXIS_COUNTS);
    times.push(...rows.times);
    exchanges.push(...rows.exchanges);
  }
  for (const axisCount of AXIS_COUNTS) times.push(await measureServoDeadTime(axisCount));
  return section(
    "From one move to the next",
    table(["Mean dead time", "Axes", "Bare", "Peer", "Ours", "Ratio", "Target", "Result"], times),
    table(["Exchanges up to the start", "Axes", "Measure", "Ours", "Target", "Result"], exchanges),
  );
}

module.exports = { measureCycle };
