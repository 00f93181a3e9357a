// The floor: serialport alone asks each drive in turn, and only counts the bytes of the replies.

const { PROTOCOLS } = require("../serial/protocols");
const { blockUntil, nowMs } = require("../support/clock");
const { oneTo } = require("../support/numbers");
const { requireOurs } = require("../support/ours");
const { serve } = require("../support/rpc");
const vitals = require("../support/vitals");

const { SerialPort } = requireOurs("serialport");
const { path, protocolName, baudRate, driveCount } = JSON.parse(process.argv[2]);
const protocol = PROTOCOLS[protocolName];
const polls = oneTo(driveCount).flatMap(protocol.polls);
const port = new SerialPort({ path, baudRate });
const tally = { failures: 0 };
let turn = 0;
let missingBytes = 0;

function ask() {
  const { request, replyBytes } = polls[turn++ % polls.length];
  missingBytes = replyBytes;
  port.write(request);
}

port.on("data", (chunk) => {
  missingBytes -= chunk.length;
  if (missingBytes > 0) return;
  if (missingBytes < 0) tally.failures++;
  blockUntil(nowMs() + protocol.silentIntervalMs(baudRate));
  ask();
});

port.on("open", () => {
  ask();
  serve({ ...vitals, tally: () => tally });
});
