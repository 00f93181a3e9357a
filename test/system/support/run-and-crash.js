// Starts a run on the bus and the device node that its argument has as JSON, and throws. A whole Node-RED of its own
// would take minutes to start on an emulated kernel.

const { BUSES, DEVICES } = require("../../../dist/nodes/runtime/catalog");
const { Registry } = require("../../../dist/nodes/runtime/registry");

const [bus, axis] = JSON.parse(process.argv[2]);
const registry = new Registry();
const log = { info() {}, warn: console.error };
registry.setPort(
  bus,
  BUSES.find(({ type }) => type === bus.type).open(bus, { portsInUse: registry.portsInUse, log }),
);
const surroundings = { registry, busNode: bus, onEvent() {} };
const { target } = DEVICES.find(({ type }) => type === axis.type).open(axis, surroundings);

async function main() {
  const { dispatcher } = registry;
  const send = (request) =>
    dispatcher.dispatch({ target, request }, dispatcher.originOf({ kind: "node", name: "test" }));
  await send({ name: "enable", values: {} });
  const { payload } = await send({ name: "run", values: { speed: 10 } });
  console.log(payload.state);
  throw new Error("Another node has a bug.");
}

void main();
