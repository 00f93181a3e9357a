// The floor for the dead time: serialport alone moves one axis, with no checks, and leaves the other drives alone.

const { PROTOCOLS } = require("../serial/protocols");
const { runScript } = require("../serial/script");
const { blockUntil, nowMs } = require("../support/clock");
const { requireOurs } = require("../support/ours");
const { serve } = require("../support/rpc");

const { SerialPort } = requireOurs("serialport");
const { path, protocolName, baudRate } = JSON.parse(process.argv[2]);
const protocol = PROTOCOLS[protocolName];
const port = new SerialPort({ path, baudRate });
let hear;

function ask({ request, replyBytes }) {
  return new Promise((resolve) => {
    let reply = Buffer.alloc(0);
    hear = (chunk) => {
      reply = Buffer.concat([reply, chunk]);
      if (reply.length < replyBytes) return;
      blockUntil(nowMs() + protocol.silentIntervalMs(baudRate));
      resolve(reply);
    };
    port.write(request);
  });
}

port.on("data", (chunk) => hear(chunk));
port.on("open", async () => {
  await ask(protocol.status(1));
  serve({ runScript: (address, targets) => runScript(protocol, ask, address, targets) });
});
