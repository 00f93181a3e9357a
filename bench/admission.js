// What it costs to take a command in, with a short and with a long queue on the axis. No frame is sent meanwhile.

const { DEVICES, BUSES } = require("../dist/nodes/runtime/catalog");
const { Registry } = require("../dist/nodes/runtime/registry");
const { scaled } = require("./options");
const { median } = require("./support/numbers");
const { section, table, verdict } = require("./support/report");

/** The queue holds 1,000, and must have room for the batch. */
const BATCH = 80;
const DEPTHS = [100, 1000];
const MAX_RATIO = 1.25;

const QUEUED = { name: "moveBy", values: { distance: 1, queue: true } };
const KINDS = {
  "A queued move": QUEUED,
  "A move that replaces the last": { name: "moveTo", values: { position: 5 } },
  "`status`": { name: "status", values: {} },
  "A refused move": { name: "moveTo", values: { position: "1,5", queue: true } },
};

const registry = new Registry();
const SOURCE = { kind: "node", name: "bench" };
const dispatch = (target, request) =>
  registry.dispatcher.dispatch({ target, request }, registry.dispatcher.originOf(SOURCE));

function openAxis() {
  const log = { info() {}, warn() {} };
  const bus = { type: "motion-serial-bus" };
  const port = BUSES.find(({ type }) => type === bus.type).open(
    { id: "bus", transport: "simulated", baudRate: 921_600 },
    { portsInUse: registry.portsInUse, log },
  );
  registry.setPort(bus, port);
  const surroundings = { registry, busNode: bus, onEvent() {} };
  return DEVICES.find(({ type }) => type === "vsmd").open({ id: "axis", bus: "bus" }, surroundings);
}

/** In µs for each of the last commands that fill the queue to this depth, with all that they cause at once. */
async function timeBatch(target, request, depth) {
  const send = (each) => dispatch(target, each).catch(() => undefined);
  await send({ name: "run", values: { speed: 100 } });
  for (let count = 0; count < depth - BATCH - 1; count++) void send(QUEUED);
  // The first gets its turn at once, and that is no part of admitting it.
  void send(request);
  await null;
  const startedAt = performance.now();
  for (let count = 0; count < BATCH; count++) {
    void send(request);
    await null;
  }
  const us = (1000 * (performance.now() - startedAt)) / BATCH;
  await send({ name: "quickStop", values: {} });
  return us;
}

async function measureAdmission() {
  const device = openAxis();
  await dispatch(device.target, { name: "enable", values: {} });
  const rows = [];
  for (const [kind, request] of Object.entries(KINDS)) {
    const samples = DEPTHS.map(() => []);
    for (let round = 0; round < scaled(200); round++)
      for (const [index, depth] of DEPTHS.entries())
        samples[index].push(await timeBatch(device.target, request, depth));
    const [short, long] = samples.map(median);
    rows.push([kind, `${short.toFixed(1)} µs`, `${long.toFixed(1)} µs`, verdict(long <= MAX_RATIO * short)]);
  }
  await device.close();
  return section(
    "Admitting a command",
    table(["Command", "100 wait", "1,000 wait", `At most ${MAX_RATIO} times`], rows),
  );
}

module.exports = { measureAdmission };
