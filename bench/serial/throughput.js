// How much a line carries, from the far end's record of the requests.

const { scaled } = require("../options");
const { sleep } = require("../support/clock");
const { mean } = require("../support/numbers");

/** For the compiler to optimise, and for the garbage of the start to be collected. */
const WARM_UP_MS = 5000;
const RATE_MS = 12_000;
const DEAD_ADDRESS = 16;
/** Until the first timeouts and retries are over. It is not scaled, because they are not. */
const DEAD_SETTLE_MS = 5000;
/** Enough for two rounds of a peer whose timeout is 10 s. */
const DEAD_MS = 26_000;

/** Between the first request and the last. */
function perSecond(exchanges, isCounted = () => true) {
  const spanMs = exchanges.at(-1).atMs - exchanges[0].atMs;
  return (1000 * exchanges.slice(0, -1).filter(isCounted).length) / spanMs;
}

/** The requests and the contestant's share of a core over a time in which nothing may fail. */
async function watch({ label, drives, call }, durationMs) {
  await drives("takeExchanges");
  const cpuShare = await call("cpuShareOver", durationMs);
  const exchanges = await drives("takeExchanges");
  const { failures } = await call("tally");
  if (failures > 0) throw new Error(`${label}: ${failures} requests failed on a healthy line.`);
  if (exchanges.length < 4) throw new Error(`${label}: too few exchanges to measure. Raise SCALE.`);
  return { exchanges, cpuShare };
}

/** From one request to the next, for the request of a status reading that takes longest. */
function longestPollMs(exchanges) {
  const durationsMs = [];
  exchanges.slice(0, -1).forEach(({ poll, atMs }, index) => {
    (durationsMs[poll] ??= []).push(exchanges[index + 1].atMs - atMs);
  });
  return Math.max(...durationsMs.map(mean));
}

/** Rates compare only if everybody sends the same requests, and each as often. */
function checkMix(label, exchanges, pollsPerReading) {
  const firsts = exchanges.filter(({ poll }) => poll === 0).length;
  const isUneven = Math.abs(firsts - exchanges.length / pollsPerReading) > 1 + 0.05 * exchanges.length;
  if (isUneven || exchanges.some(({ poll }) => poll < 0))
    throw new Error(`${label}: its polls are not those of bench/serial/protocols.js.`);
}

async function measureRate(contestant, pollsPerReading) {
  await sleep(scaled(WARM_UP_MS));
  const { exchanges, cpuShare } = await watch(contestant, scaled(RATE_MS));
  checkMix(contestant.label, exchanges, pollsPerReading);
  const exchangesPerS = perSecond(exchanges);
  return {
    exchangesPerS,
    exchangeMs: 1000 / exchangesPerS,
    longestPollMs: longestPollMs(exchanges),
    cpuMsPerExchange: (1000 * cpuShare) / exchangesPerS,
    shortestSilenceMs: exchanges.reduce((least, { silenceMs }) => Math.min(least, silenceMs), Infinity),
  };
}

/** Answers a second in the steady state. The drive stays dead. */
async function measureWithDeadDrive({ drives }) {
  await drives("powerOff", DEAD_ADDRESS);
  await sleep(DEAD_SETTLE_MS);
  await drives("takeExchanges");
  const durationMs = scaled(DEAD_MS);
  await sleep(durationMs);
  const exchanges = await drives("takeExchanges");

  // Whole rounds where there are any, so that it does not matter where in a long timeout the watch ends.
  const isAnswered = (exchange) => exchange.isAnswered;
  const first = exchanges.findIndex((exchange) => !isAnswered(exchange));
  const last = exchanges.findLastIndex((exchange) => !isAnswered(exchange));
  if (last > first) return perSecond(exchanges.slice(first, last + 1), isAnswered);
  return (1000 * exchanges.filter(isAnswered).length) / durationMs;
}

module.exports = { measureRate, measureWithDeadDrive, perSecond, watch };
