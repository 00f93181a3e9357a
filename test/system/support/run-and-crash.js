// Starts a run on the bus and the device node that its argument has as JSON, and throws. A whole Node-RED of its own
// would take minutes to start on an emulated kernel.

const { Commander } = require("../../../dist/lib/dispatch/commander");
const { BUSES, DEVICES } = require("../../../dist/nodes/runtime/catalog");
const { Registry } = require("../../../dist/nodes/runtime/registry");

const [bus, axis] = JSON.parse(process.argv[2]);
const registry = new Registry();
const log = { info() {}, warn: console.error };
registry.setPort(
  bus,
  BUSES.find(({ type }) => type === bus.type).open(bus, { portsInUse: registry.portsInUse, log }),
);
const surroundings = { registry, log, busNode: bus, onStatus() {}, onBacklog() {} };
const { target } = DEVICES.find(({ type }) => type === axis.type).open(axis, surroundings);

async function main() {
  const commander = new Commander(registry.lists);
  await commander.execute(target, { name: "enable", values: {} });
  const { payload } = await commander.execute(target, { name: "run", values: { speed: 10 } });
  console.log(payload.state);
  throw new Error("Another node has a bug.");
}

void main();
