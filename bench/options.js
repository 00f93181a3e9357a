// What the environment variables ask for.

const { resolve } = require("node:path");

const { BAUD, PROTOCOL, SCALE = "1", PEERS, MACHINE, PROFILE } = process.env;

function positive(name, text) {
  if (!(Number(text) > 0)) throw new Error(`${name} must be a positive number, not "${text}".`);
  return Number(text);
}

const scale = positive("SCALE", SCALE);

module.exports = {
  baudRates: BAUD ? [positive("BAUD", BAUD)] : [9600, 115_200],
  protocolNames: PROTOCOL ? [PROTOCOL] : ["modbus", "vsmd", "leadshine", "delta"],
  withPeers: PEERS !== "0",
  isInMachine: MACHINE === "1",
  profileFolder: PROFILE ? resolve(PROFILE) : undefined,
  scale,
  /** Scales a duration or a number of samples. */
  scaled: (amount) => Math.ceil(amount * scale),
};
