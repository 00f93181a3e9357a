// The floor for the dead time on CANopen: a socket alone moves node 1 by SDOs, with no checks.

const { connect } = require("node:net");
const { nowMs } = require("../support/clock");
const { PROFILE } = require("../support/moves");
const { serve } = require("../support/rpc");

const [CONTROL, STATUS, TARGET] = [0x6040, 0x6041, 0x607a];
const [REACHED, ACKNOWLEDGED] = [0x400, 0x1000];

const socket = connect({ host: "127.0.0.1", port: JSON.parse(process.argv[2]).tcpPort, noDelay: true });
let [hear, exchanges] = [undefined, 0];

function ask(head, index, value = 0) {
  const frame = Buffer.from([8, 0, 0, 6, 1, head, index & 0xff, index >> 8, 0, 0, 0, 0, 0]);
  frame.writeInt32LE(value, 9);
  socket.write(frame);
  exchanges++;
  return new Promise((resolve) => (hear = resolve));
}

async function until(bit) {
  while (!((await ask(0x40, STATUS)) & bit));
}

/** Gives the mean time of an exchange. */
async function runScript(targets) {
  const [startedAtMs, before] = [nowMs(), exchanges];
  for (const target of targets) {
    await ask(0x23, TARGET, target);
    await ask(0x2b, CONTROL, 0x3f);
    await until(ACKNOWLEDGED);
    await ask(0x2b, CONTROL, 0x2f);
    await until(REACHED);
  }
  return (nowMs() - startedAtMs) / (exchanges - before);
}

socket.on("data", (reply) => hear(reply.readUInt16LE(9)));
socket.on("connect", async () => {
  await ask(0x23, 0x6081, PROFILE.speed);
  for (const ramp of [0x6083, 0x6084]) await ask(0x23, ramp, PROFILE.ramp);
  for (const word of [0x06, 0x07, 0x0f]) await ask(0x2b, CONTROL, word);
  serve({ runScript });
});
