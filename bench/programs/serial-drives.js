// The far end of a serial line: simulated drives whose replies take the time that a wire would.

const { constants, openSync, writeSync } = require("node:fs");
const { ReadStream } = require("node:tty");
const { SimulatedModbusIo } = require("../../dist/lib/simulator/modbus-io");
const { characterMs, PROTOCOLS } = require("../serial/protocols");
const { blockUntil, nowMs } = require("../support/clock");
const { logMoves } = require("../support/motor-log");
const { oneTo, percentile } = require("../support/numbers");
const { serve } = require("../support/rpc");

const { path, protocolName, baudRate, driveCount, isBrisk, rack } = JSON.parse(process.argv[2]);
const protocol = PROTOCOLS[protocolName];
const wireMs = (bytes) => bytes.length * characterMs(baudRate);

function createStation(address) {
  const drive = protocol.simulate(address);
  if (isBrisk) for (const request of protocol.setUp(address)) drive.receive(request);
  const polls = protocol.polls(address).map(({ request }) => request);
  return { drive, polls, stop: protocol.stop(address), onStop: undefined, moves: logMoves(drive) };
}

const stations = new Map(oneTo(driveCount).map((address) => [address, createStation(address)]));
if (rack) stations.set(rack.address, { drive: new SimulatedModbusIo(rack.address, rack.values), polls: [] });
// Without serialport, whose reads and writes each take a detour through the thread pool.
const port = openSync(path, constants.O_RDWR | constants.O_NOCTTY);
const greeted = new Set();
let exchanges = [];
let latenessesMs = [];
let repliedAtMs = -Infinity;

function hearBroadcast(request, heardAtMs) {
  blockUntil(heardAtMs);
  for (const { drive, onStopHeard } of stations.values()) {
    drive.receive(request);
    if (request.equals(protocol.stop(0))) onStopHeard?.(heardAtMs);
  }
}

function answer(request, atMs) {
  const address = protocol.addressOf(request);
  const station = stations.get(address);
  const heardAtMs = atMs + wireMs(request) + protocol.silentIntervalMs(baudRate);
  if (address === 0) hearBroadcast(request, heardAtMs);
  if (!station) return;
  const isStop = station.stop?.equals(request);
  if (isStop) station.onStopHeard?.(heardAtMs);
  if (isStop) station.onStop?.(atMs);
  if (protocol.lastGreeting?.(address).equals(request)) greeted.add(address);
  const poll = station.polls.findIndex((bytes) => bytes.equals(request));
  const isAnswered = station.drive.isPowered;
  const isStart = protocol.isStart(request);
  const exchange = {
    atMs,
    address,
    poll,
    code: request[1],
    isStart,
    isStop,
    isAnswered,
    silenceMs: atMs - repliedAtMs,
  };
  exchanges.push(exchange);
  if (!isAnswered) return;

  blockUntil(heardAtMs);
  const [reply] = station.drive.receive(request);
  exchange.bytes = request.length + reply.length;
  blockUntil(heardAtMs + wireMs(reply));
  repliedAtMs = nowMs();
  latenessesMs.push(repliedAtMs - heardAtMs - wireMs(reply));
  writeSync(port, reply);
}

let unread = Buffer.alloc(0);
new ReadStream(port).on("data", (chunk) => {
  const atMs = nowMs();
  unread = Buffer.concat([unread, chunk]);
  for (
    let length;
    (length = protocol.requestBytes(unread)) <= unread.length;
    unread = unread.subarray(length)
  )
    answer(unread.subarray(0, length), atMs);
});

serve({
  /** The requests since the last call. `poll` is the place of a request in a status reading, or -1. */
  takeExchanges() {
    const taken = exchanges;
    exchanges = [];
    return taken;
  },
  /** By how much the machine has woken this process too late for its replies, since the last call. */
  takeLatenessMs() {
    const latenessMs = percentile(latenessesMs, 99) ?? 0;
    latenessesMs = [];
    return latenessMs;
  },
  /** Resolves with the time at which the next stop for this drive begins on the wire. */
  nextStop: (address) => new Promise((resolve) => (stations.get(address).onStop = resolve)),
  /** The same for the time at which it has a stop whole, its own or a broadcast. */
  nextStopHeard: (address) => new Promise((resolve) => (stations.get(address).onStopHeard = resolve)),
  restedAtMs: (address) => stations.get(address).moves.at(-1)?.restedAtMs,
  countGreeted: () => greeted.size,
  takeMoves: (address) => stations.get(address).moves.splice(0),
  switchInput: (name, level) => stations.get(rack.address).drive.switch(name, level),
  powerOff: (address) => stations.get(address).drive.powerOff(),
});
