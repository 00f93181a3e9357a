// Holds the figures of one line against the targets. `peer` is missing when the peers were left out.

const { mean, median, oneTo, percentile } = require("../support/numbers");
const { ms, percent, section, table, verdict } = require("../support/report");
const { DRIVE_COUNT } = require("./contestants");
const { characterMs, PROTOCOLS, titleOf } = require("./protocols");

const STOP_MARGIN_MS = 3;
const STOP_TIMES_SOONER = 20;
const RATE_SHARE = 0.97;
const DEAD_SHARE = 0.85;
const DONE_EXCHANGES = 4;
const DONE_MARGIN_MS = 10;

const HEAD = ["Measure", "Ours", "Peer", "Ratio", "Target", "Result"];

const inExchanges = (durationMs, bare) => `${(durationMs / bare.exchangeMs).toFixed(2)} exchanges`;

function stopRows({ bare, ours, peer }) {
  const [ourMs, peerMs] = [ours, peer].map((each) => each?.stops.samples.map(({ delayMs }) => delayMs));
  const mostAhead = ({ stops }) => Math.max(...stops.samples.map(({ requestsAhead }) => requestsAhead));
  const p99Ms = percentile(ourMs, 99);
  const limitMs = bare.exchangeMs + STOP_MARGIN_MS;
  const timesSooner = peer && median(peerMs) / median(ourMs);
  return [
    [
      `Stop to wire, p99 of ${ourMs.length}`,
      ms(p99Ms),
      "",
      inExchanges(p99Ms, bare),
      `one exchange + ${STOP_MARGIN_MS} ms: ${ms(limitMs)}`,
      verdict(p99Ms <= limitMs),
    ],
    [
      "Stop to wire, median",
      ms(median(ourMs)),
      peer && ms(median(peerMs)),
      peer && `${timesSooner.toFixed(1)} times sooner`,
      `${STOP_TIMES_SOONER} times sooner`,
      peer && verdict(timesSooner >= STOP_TIMES_SOONER),
    ],
    [
      "Requests that began between the message and its stop, at most",
      mostAhead(ours),
      peer && mostAhead(peer),
    ],
  ];
}

function rateRows({ bare, ours, peer }, silentIntervalMs) {
  const shareOf = ({ exchangesPerS }) => exchangesPerS / bare.exchangesPerS;
  const rate = [
    "Exchanges a second",
    ours.exchangesPerS.toFixed(1),
    peer && `${peer.exchangesPerS.toFixed(1)} (${percent(shareOf(peer))})`,
    `${percent(shareOf(ours))} of the bare loop`,
    `${percent(RATE_SHARE)} or more`,
    verdict(shareOf(ours) >= RATE_SHARE),
  ];
  const silence = [
    "Shortest silence before a request",
    ms(ours.shortestSilenceMs),
    peer && ms(peer.shortestSilenceMs),
    `${percent(ours.shortestSilenceMs / silentIntervalMs)} of the interval`,
    `${ms(silentIntervalMs)} or more`,
    verdict(ours.shortestSilenceMs >= silentIntervalMs),
  ];
  const cpu = [
    "CPU per exchange",
    ms(ours.cpuMsPerExchange),
    peer && ms(peer.cpuMsPerExchange),
    peer && `${percent(ours.cpuMsPerExchange / peer.cpuMsPerExchange)} of the peer's`,
    "below the peer's",
    peer && verdict(ours.cpuMsPerExchange < peer.cpuMsPerExchange),
  ];
  return silentIntervalMs > 0 ? [rate, silence, cpu] : [rate, cpu];
}

function deadRow({ ours, peer }) {
  const shareOf = ({ deadAnswersPerS, exchangesPerS }) => deadAnswersPerS / exchangesPerS;
  return [
    "Good answers a second with one drive dead, steady state",
    ours.deadAnswersPerS.toFixed(1),
    peer && `${peer.deadAnswersPerS.toFixed(1)} (${percent(shareOf(peer))})`,
    `${percent(shareOf(ours))} of none dead`,
    `${percent(DEAD_SHARE)} or more`,
    verdict(shareOf(ours) >= DEAD_SHARE),
  ];
}

function doneRow({ bare, donesMs }) {
  const limitMs = DONE_EXCHANGES * bare.exchangeMs + DONE_MARGIN_MS;
  return [
    `End of a move to done, median of ${donesMs.length}`,
    ms(median(donesMs)),
    "no such event",
    inExchanges(median(donesMs), bare),
    `${DONE_EXCHANGES} exchanges + ${DONE_MARGIN_MS} ms: ${ms(limitMs)}`,
    verdict(median(donesMs) <= limitMs),
  ];
}

/** The lower quartile has found the line free. The rest tells only where the exchange in flight was. */
function doorRow({ door }) {
  const [doorMs, directMs] = [door.doorMs, door.directMs].map((samples) => percentile(samples, 25));
  return [
    `Open door to wire, lower quartile of ${door.doorMs.length}`,
    ms(doorMs),
    "no such event",
    `${percent(doorMs / directMs)} of a direct stop`,
    `a direct stop: ${ms(directMs)}`,
    verdict(doorMs <= directMs),
  ];
}

function describeFloor(bare, protocol, baudRate) {
  const polls = oneTo(DRIVE_COUNT).flatMap(protocol.polls);
  const bytes = mean(polls.map(({ request, replyBytes }) => request.length + replyBytes));
  const wireMs = bytes * characterMs(baudRate) + 2 * protocol.silentIntervalMs(baudRate);
  return (
    `The bare loop makes ${bare.exchangesPerS.toFixed(1)} exchanges a second with ${ms(bare.cpuMsPerExchange)} ` +
    `of CPU each. One exchange is ${ms(bare.exchangeMs)}, of which the wire needs ${ms(wireMs)}. ` +
    `The longest exchange of a poll is ${ms(bare.longestPollMs)}, ` +
    `and the shortest silence ${ms(bare.shortestSilenceMs)}.\n`
  );
}

function tabulate(line, parts, results) {
  const protocol = PROTOCOLS[line.protocolName];
  const rows = [];
  if (parts.has("stop")) rows.push(...stopRows(results));
  if (parts.has("rate")) rows.push(...rateRows(results, protocol.silentIntervalMs(line.baudRate)));
  if (parts.has("dead")) rows.push(deadRow(results));
  if (parts.has("done")) rows.push(doneRow(results));
  if (results.door) rows.push(doorRow(results));
  const lateness = ({ latenessMs, stops } = {}) =>
    latenessMs === undefined ? "" : [latenessMs, ...(stops ? [stops.latenessMs] : [])].map(ms).join(", ");
  rows.push([
    "The far end's p99 lateness during the rate and the stops",
    lateness(results.ours),
    lateness(results.peer),
    `${lateness(results.bare)} for the bare loop`,
  ]);
  return section(titleOf(line), describeFloor(results.bare, protocol, line.baudRate), table(HEAD, rows));
}

module.exports = { tabulate };
