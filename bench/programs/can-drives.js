// Simulated RoboModule drives behind an Ethernet gateway on loopback.

const { createServer } = require("node:net");
const { encodeGateway, GatewayDecoder } = require("../../dist/lib/bus/transports/gateway");
const { FUNCTION } = require("../../dist/lib/protocols/robomodule/frames");
const { SimulatedRoboModule } = require("../../dist/lib/simulator/robomodule");
const { nowMs } = require("../support/clock");
const { logMoves } = require("../support/motor-log");
const { serve } = require("../support/rpc");

/** What has come off the bus in this time goes into one TCP packet. */
const PACKET_MS = 1;

const drives = JSON.parse(process.argv[2]).stations.map((station) => new SimulatedRoboModule(station));
const movesOfFirst = drives.length > 0 ? logMoves(drives[0]) : [];
let client;
let feedbackFrames = 0;

const packets = setInterval(() => {
  const frames = [];
  for (const drive of drives) frames.push(...drive.collect());
  feedbackFrames += frames.filter(({ id }) => (id & 0xf) === FUNCTION.motionFeedback).length;
  if (frames.length > 0) client?.write(Buffer.concat(frames.map(encodeGateway)));
}, PACKET_MS);

const server = createServer({ noDelay: true }, (socket) => {
  const decoder = new GatewayDecoder((cause) => {
    throw new Error(cause);
  });
  client = socket;
  // Frames that a broken connection swallows show as lost.
  socket.on("error", () => {});
  socket.on("data", (chunk) => {
    for (const frame of decoder.push(chunk)) for (const drive of drives) drive.receive(frame);
  });
});

server.listen(0, "127.0.0.1", () =>
  serve({
    tcpPort: () => server.address().port,
    tally: () => ({ feedbackFrames, atMs: nowMs() }),
    takeMoves: () => movesOfFirst.splice(0),
    fallSilent: () => clearInterval(packets),
  }),
);
