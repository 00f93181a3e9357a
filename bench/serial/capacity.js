// How often each axis has its status read, by the number of axes on a line.

const { scaled } = require("../options");
const { sleep } = require("../support/clock");
const { section, table } = require("../support/report");
const { SATURATING_POLL_MS, withOurs } = require("./contestants");
const { titleOf } = require("./protocols");
const { perSecond, watch } = require("./throughput");

const AXIS_COUNTS = [1, 4, 8, 16, 32];
const WARM_UP_MS = 500;
const WATCH_MS = 2500;

const axesText = (count) => (count === 1 ? "1 axis" : `${count} axes`);

function measureRefreshHz(line, driveCount) {
  const settings = { name: axesText(driveCount), driveCount, pollMs: SATURATING_POLL_MS };
  return withOurs(line, settings, async (ours) => {
    await sleep(scaled(WARM_UP_MS));
    const { exchanges } = await watch(ours, scaled(WATCH_MS));
    return perSecond(exchanges.filter(({ poll }) => poll === 0)) / driveCount;
  });
}

async function measureCapacity(lines) {
  const rows = [];
  for (const line of lines) {
    const row = [titleOf(line)];
    for (const count of AXIS_COUNTS) row.push((await measureRefreshHz(line, count)).toPrecision(3));
    rows.push(row);
  }
  return section(
    "Axes on a line",
    `Status readings a second for each idle axis, measured with \`pollMs\` ${SATURATING_POLL_MS}.\n`,
    table(["Line", ...AXIS_COUNTS.map(axesText)], rows),
  );
}

module.exports = { measureCapacity };
