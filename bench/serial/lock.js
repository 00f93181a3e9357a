// How soon every drive of a machine has its stop: with one broadcast, and one by one.

const { scaled } = require("../options");
const { nowMs, sleep } = require("../support/clock");
const { median, oneTo, percentile, randomBetween } = require("../support/numbers");
const { ms, section, table, verdict } = require("../support/report");
const { whenCalm } = require("./calm");
const { withOurs } = require("./contestants");
const { RUN } = require("./latency");
const { characterMs, PROTOCOLS, titleOf } = require("./protocols");

const AXIS_COUNTS = [8, 32];
const LOCKS = { broadcast: 40, oneByOne: 5 };
const MARGIN_MS = 3;
const LEAD_MS = [200, 300];

/** From the door's message until the last drive has its whole stop, and the longest exchange that a stop has met. */
async function measureLocks({ drives, commandAll, control, setDoor }, driveCount, sampleCount) {
  const delaysMs = [];
  let longestBytes = 0;
  while (delaysMs.length < sampleCount) {
    await setDoor(true);
    await control("unlock");
    await commandAll(RUN);
    const heard = oneTo(driveCount).map((address) => drives("nextStopHeard", address));
    await sleep(randomBetween(...LEAD_MS));
    const sentAtMs = nowMs();
    await setDoor(false);
    delaysMs.push(Math.max(...(await Promise.all(heard))) - sentAtMs);
    const met = (await drives("takeExchanges")).findLast(({ atMs }) => atMs < sentAtMs);
    longestBytes = Math.max(longestBytes, met.bytes);
    await control("stop");
  }
  return { delaysMs, longestBytes };
}

async function measureLock(lines) {
  const rows = [];
  for (const line of lines) {
    const protocol = PROTOCOLS[line.protocolName];
    const frameMs = (bytes) => bytes * characterMs(line.baudRate) + protocol.silentIntervalMs(line.baudRate);
    for (const driveCount of AXIS_COUNTS) {
      const measure = async (kind) => {
        const guard = { broadcastStop: kind === "broadcast" };
        const settings = { name: `${driveCount} axes, ${kind}`, driveCount, machine: "cell", guard };
        return withOurs(line, settings, (ours) =>
          whenCalm(ours, () => measureLocks(ours, driveCount, scaled(LOCKS[kind]))),
        );
      };
      const [broadcast, oneByOne] = [await measure("broadcast"), await measure("oneByOne")];
      const exchangeMs = frameMs(broadcast.longestBytes) + frameMs(0);
      const goalMs = exchangeMs + frameMs(protocol.stop(0).length) + MARGIN_MS;
      const longestMs = percentile(broadcast.delaysMs, 100);
      rows.push([
        titleOf(line),
        driveCount,
        ms(median(oneByOne.delaysMs)),
        ms(median(broadcast.delaysMs)),
        ms(longestMs),
        ms(goalMs),
        verdict(longestMs <= goalMs),
      ]);
    }
  }
  return section(
    "The stop of a machine",
    "From the message of a door until the last drive has its stop. The target is one exchange, one frame and 3 ms.\n",
    table(["Line", "Moving axes", "One by one, median", "Broadcast, median", "Longest", "Target", ""], rows),
  );
}

module.exports = { measureLock };
