// Simulated CiA 402 drives behind an Ethernet gateway on loopback. Their frames take the time of a bus at 500 kbit/s.

const { createServer } = require("node:net");
const { encodeGateway, GatewayDecoder } = require("../../dist/lib/bus/transports/gateway");
const { SimulatedCia402 } = require("../../dist/lib/simulator/cia402/drive");
const { ANSWER_MS, frameMs } = require("../can/wire");
const { nowMs } = require("../support/clock");
const { logMoves } = require("../support/motor-log");
const { oneTo } = require("../support/numbers");
const { serve } = require("../support/rpc");

const HALT = Buffer.from("2B4060000F01", "hex");

const drives = oneTo(JSON.parse(process.argv[2]).driveCount).map((address) => new SimulatedCia402(address));
const movesOfFirst = logMoves(drives[0]);
const onStop = new Map();
/** What is still to happen, as `{atMs, run}`, the earliest first. */
const agenda = [];
let [client, freeAtMs, busyMs] = [undefined, 0, 0];

/** Timers count in whole milliseconds, so this spins while anything is due. */
function work() {
  while (agenda[0]?.atMs <= nowMs()) {
    agenda[0].run(agenda[0].atMs);
    agenda.shift();
  }
  if (agenda.length > 0) setImmediate(work);
}

function at(atMs, run) {
  if (agenda.length === 0) setImmediate(work);
  agenda.splice(1 + agenda.findLastIndex((each) => each.atMs <= atMs), 0, { atMs, run });
}

/** Gives the time at which the frame begins. */
function transmit(frame, readyAtMs, onHeard) {
  const beginsAtMs = Math.max(freeAtMs, readyAtMs);
  busyMs += frameMs(frame);
  at((freeAtMs = beginsAtMs + frameMs(frame)), onHeard);
  return beginsAtMs;
}

function hear(frame) {
  const address = frame.id - 0x600;
  const beginsAtMs = transmit(frame, nowMs(), (heardAtMs) => {
    for (const drive of drives[address - 1] ? [drives[address - 1]] : drives) {
      drive.receive(frame);
      for (const reply of drive.collect())
        at(heardAtMs + ANSWER_MS, (atMs) => transmit(reply, atMs, () => client.write(encodeGateway(reply))));
    }
  });
  if (HALT.equals(frame.data.subarray(0, HALT.length))) onStop.get(address)?.(beginsAtMs);
}

const server = createServer({ noDelay: true }, (socket) => {
  const decoder = new GatewayDecoder((cause) => {
    throw new Error(cause);
  });
  client = socket.on("error", () => {}).on("data", (chunk) => decoder.push(chunk).forEach(hear));
});

server.listen(0, "127.0.0.1", () =>
  serve({
    tcpPort: () => server.address().port,
    tally: () => ({ busyMs, atMs: nowMs() }),
    takeMoves: () => movesOfFirst.splice(0),
    /** Resolves with the time at which the next halt for this drive begins on the wire. */
    nextStop: (address) => new Promise((resolve) => onStop.set(address, resolve)),
  }),
);
