// What stands between the end of one move and the start of the next: the time, and the exchanges.

const { withPeers } = require("../options");
const { nowMs } = require("../support/clock");
const { deadTimesMs, PROFILE, seriesOfTargets, WARM_UP_MOVES } = require("../support/moves");
const { placed } = require("../support/node-red");
const { mean, median, oneTo } = require("../support/numbers");
const { ms, verdict } = require("../support/report");
const { whenCalm } = require("./calm");
const { withBareScript, withOurs, withPeerScript } = require("./contestants");
const { PEERS } = require("./peers");
const { titleOf } = require("./protocols");

const GOALS = {
  modbus: { times: 2, fastMarginMs: 0, exchanges: 3 },
  leadshine: { times: 2, fastMarginMs: 0, exchanges: 1 },
  vsmd: { times: 1.2, fastMarginMs: 2, exchanges: 1, firstExchanges: 2 },
};
const FAST_BAUD_RATE = 115_200;
/** An exchange is short when it brings no list of parameters. */
const SHORT_BYTES = 50;

const STEP_AXES = 4;
const STEPS = 10;
const STEP = placed({
  id: "step",
  type: "motion-step",
  command: "moveTo",
  axes: oneTo(STEP_AXES).map((address) => `axis${address - 1}`),
  values: oneTo(STEP_AXES).map(() => ({ position: { type: "msg", value: "payload" } })),
  wires: [["probe"], ["probe"]],
});

/** The exchanges from a time up to the next start of that drive, which is the last of them. */
function upToStart(exchanges, fromMs, address) {
  const later = exchanges.filter(({ atMs }) => atMs > fromMs);
  return later.slice(0, 1 + later.findIndex((each) => each.isStart && each.address === address));
}

/** `run` makes the moves, and may give the times of their messages. */
function measureSeries(contestant, run) {
  const { label, drives } = contestant;
  const targets = seriesOfTargets();
  return whenCalm(contestant, async () => {
    await run([targets[0] / 2]);
    await drives("takeMoves", 1);
    const sentAtMs = (await run(targets)) ?? [];
    const exchanges = await drives("takeExchanges");
    return {
      deadMs: mean(deadTimesMs(label, await drives("takeMoves", 1), targets)),
      exchangeCounts: sentAtMs.slice(WARM_UP_MOVES).map((atMs) => upToStart(exchanges, atMs, 1).length),
    };
  });
}

const measureScript = (contestant) =>
  measureSeries(contestant, (targets) => contestant.call("runScript", 1, targets));

/** The exchanges with that drive, for the first move since its node has started. */
async function measureFirstMove({ drives, command }, address) {
  const sentAtMs = nowMs();
  await command(address, { command: "moveBy", distance: 500, speed: PROFILE.speed / 2 });
  const exchanges = upToStart(await drives("takeExchanges"), sentAtMs, address);
  // A poll may have begun while the message was on its way to Node-RED.
  return exchanges.filter((each) => each.address === address);
}

/** The most exchanges of another kind that any step has had between its first start and its last. */
async function measureSteps({ drives, step }) {
  const counts = [];
  for (const position of oneTo(STEPS).map((turn) => 2000 + 500 * (turn % 2))) {
    await drives("takeExchanges");
    await step(position);
    const starts = (await drives("takeExchanges")).map(({ isStart }) => isStart);
    counts.push(starts.lastIndexOf(true) - starts.indexOf(true) + 1 - STEP_AXES);
  }
  return Math.max(...counts);
}

function measureOurs(line, driveCount) {
  return withOurs(line, { name: `${driveCount} axes`, driveCount, more: [STEP] }, async (ours) => {
    const hasParameters = GOALS[line.protocolName].firstExchanges !== undefined;
    return {
      first: hasParameters && (await measureFirstMove(ours, driveCount)),
      ...(await measureSeries(ours, ours.moveInTurn)),
      betweenStarts: await measureSteps(ours),
    };
  });
}

function exchangeRows(line, driveCount, { exchangeCounts, first, betweenStarts }) {
  const goal = GOALS[line.protocolName];
  const row = (what, ...cells) => [titleOf(line), driveCount, what, ...cells];
  const usual = median(exchangeCounts);
  const share = exchangeCounts.filter((count) => count <= goal.exchanges).length / exchangeCounts.length;
  const firstRow =
    first &&
    row(
      "The first move with a speed",
      `${first.length}, of ${first.reduce((sum, { bytes }) => sum + bytes, 0)} bytes`,
      `${goal.firstExchanges} short ones`,
      verdict(first.length <= goal.firstExchanges && first.every(({ bytes }) => bytes <= SHORT_BYTES)),
    );
  return [
    row(
      "Straight after a move, median",
      `${usual} (${Math.round(100 * share)}% meet the goal)`,
      goal.exchanges,
      verdict(usual <= goal.exchanges),
    ),
    ...(firstRow ? [firstRow] : []),
    row(
      `Others between the starts of ${STEP_AXES} axes, at most`,
      betweenStarts,
      0,
      verdict(betweenStarts === 0),
    ),
  ];
}

/** Gives the rows of both tables for one kind of line. */
async function measureDeadTime(usualLine, driveCounts) {
  const line = { ...usualLine, isBrisk: true };
  const { times, fastMarginMs } = GOALS[line.protocolName];
  const marginMs = line.baudRate >= FAST_BAUD_RATE ? fastMarginMs : 0;
  const bare = await withBareScript(line, measureScript);
  const peer = withPeers && line.protocolName in PEERS && (await withPeerScript(line, measureScript));
  const rows = { times: [], exchanges: [] };
  for (const driveCount of driveCounts) {
    const ours = await measureOurs(line, driveCount);
    rows.times.push([
      titleOf(line),
      driveCount,
      ms(bare.deadMs),
      peer ? `${ms(peer.deadMs)} (${(peer.deadMs / bare.deadMs).toFixed(2)})` : "",
      ms(ours.deadMs),
      `${(ours.deadMs / bare.deadMs).toFixed(2)} times bare`,
      `${times} times bare${marginMs ? ` + ${marginMs} ms` : ""}: ${ms(times * bare.deadMs + marginMs)}`,
      verdict(ours.deadMs <= times * bare.deadMs + marginMs),
    ]);
    rows.exchanges.push(...exchangeRows(line, driveCount, ours));
  }
  return rows;
}

module.exports = { measureDeadTime };
