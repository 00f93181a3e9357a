// What a measured process tells about itself.

const { monitorEventLoopDelay } = require("node:perf_hooks");
const { getHeapSpaceStatistics } = require("node:v8");
const { nowMs, sleep } = require("./clock");

/** Of all threads, in user and in system mode. */
async function cpuShareOver(durationMs) {
  const [before, startedAtMs] = [process.cpuUsage(), nowMs()];
  await sleep(durationMs);
  const { user, system } = process.cpuUsage(before);
  return (user + system) / 1000 / (nowMs() - startedAtMs);
}

/** The figures are the times between the ticks of a 1 ms timer, so an idle loop shows about 1 ms. */
async function loopDelayOver(durationMs) {
  const histogram = monitorEventLoopDelay({ resolution: 1 });
  histogram.enable();
  await sleep(durationMs);
  histogram.disable();
  return { p99Ms: histogram.percentile(99) / 1e6, longestMs: histogram.max / 1e6 };
}

function youngGenerationBytes() {
  return getHeapSpaceStatistics().find((space) => space.space_name === "new_space").physical_space_size;
}

/** The resident size is read before the collection, which a process in service would not get. */
function memory() {
  const rssBytes = process.memoryUsage.rss();
  const youngBytes = youngGenerationBytes();
  globalThis.gc();
  return {
    rssBytes,
    youngBytes,
    lastingBytes: rssBytes - youngBytes,
    heapBytes: process.memoryUsage().heapUsed,
  };
}

module.exports = { cpuShareOver, loopDelayOver, memory, youngGenerationBytes };
