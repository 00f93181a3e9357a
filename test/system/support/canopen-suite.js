// The CANopen layer against npm's canopen, which plays a node. It has no motion, so only its statusword follows the controlword.

const assert = require("node:assert/strict");
const { useNodeRed } = require("../../support/node-red");
const { useBench } = require("./processes");

const [NODE, HOST, WATCHDOG_MS] = [5, 100, 4000];
const NAME = "A name that takes five segments";
const STATUS_AFTER = { 0x00: 0x640, 0x06: 0x621, 0x07: 0x623, 0x0f: 0x627 };

function createNode(bench) {
  const { AccessType, DataType, Device, NmtState, ObjectType } = require("../peers/node_modules/canopen");
  const device = new Device({ id: NODE });
  const { eds } = device;
  const add = (index, type, value = 0, accessType = AccessType.READ_WRITE) =>
    eds.addEntry(index, {
      parameterName: `${index}`,
      dataType: DataType[type],
      defaultValue: value,
      accessType,
    });
  add(0x1008, "VISIBLE_STRING", NAME);
  add(0x6060, "INTEGER8", 1);
  add(0x6064, "INTEGER32", -123_456, AccessType.READ_ONLY);
  for (const index of [0x607a, 0x60ff]) add(index, "INTEGER32");
  add(0x6081, "UNSIGNED32", 1000);
  add(0x605a, "INTEGER16", 2);
  add(0x6098, "INTEGER8", -2);
  eds.addEntry(0x1016, { parameterName: "watched", objectType: ObjectType.ARRAY });
  eds.addSubEntry(0x1016, 1, { parameterName: "host", dataType: DataType.UNSIGNED32 });
  const statusword = add(0x6041, "UNSIGNED16", STATUS_AFTER[0]);
  // It obeys only when it is operational, so that the host has to start it.
  add(0x6040, "UNSIGNED16").addListener("update", ({ value }) => {
    if (device.state === NmtState.OPERATIONAL)
      statusword.value = STATUS_AFTER[value & 0xf] ?? statusword.value;
  });
  eds.addSdoServerParameter(HOST, 0x580 + NODE, 0x600 + NODE);
  eds.setEmcyCobId(0x80 + NODE);

  const node = { device, outbox: [], beats: [], timeouts: [] };
  device.addListener("message", (frame) => node.outbox.push(frame));
  device.nmt.addListener("heartbeat", ({ deviceId, state }) => node.beats.push([deviceId, state]));
  device.nmt.addListener("timeout", (id) => node.timeouts.push(id));
  device.start();
  bench.defer(() => device.stop());
  return Object.assign(node, {
    receive: (frame) => device.receive(frame),
    collect: () => node.outbox.splice(0),
  });
}

/** `link` puts the node at the far end, and gives the settings of the bus that reaches it. */
function canopenSuite(link) {
  const load = useNodeRed({ realTime: true });
  const bench = useBench();

  it("reads, writes and is refused by SDO, starts the node, and is heard and hears", async () => {
    const node = createNode(bench());
    const { device } = node;
    const flow = await load([
      { id: "bus", type: "motion-can-bus", timeoutMs: 3000, ...(await link(bench(), node)) },
      { id: "x", type: "cia402", bus: "bus", address: NODE, hostId: HOST, watchdogMs: WATCHDOG_MS },
    ]);
    const refusal = (data) => flow.fails("x", { command: "raw", data }, "REJECTED");
    const status = () => flow.statuses.at(-1).payload;

    assert.deepEqual(
      [(await flow.do("x", "info")).model, (await flow.do("x", "status")).position],
      [NAME, -123_456],
    );
    const { speed, homingMethod, deceleration } = await flow.do("x", "getParams");
    assert.deepEqual([speed, homingMethod, deceleration], [1000, -2, null]);
    await flow.do("x", "setParams", {
      params: { speed: 4_000_000_000, quickStopOption: 6, homingMethod: -128 },
    });
    assert.deepEqual(
      [0x6081, 0x605a, 0x6098].map((index) => device.getValue(index)),
      [4_000_000_000, 6, -128],
    );
    assert.match(await refusal({ index: 0x2345 }), /no such object/);
    assert.match(await refusal({ index: 0x1016, subIndex: 9 }), /no such sub-index/);
    assert.match(await refusal({ index: 0x6064, value: 1 }), /read-only/);

    assert.deepEqual([(await flow.do("x", "enable")).enabled, device.state], [true, 5]);
    assert.equal(device.getValueArray(0x1016, 1), HOST * 0x10000 + WATCHDOG_MS);
    await flow.clock.pass(WATCHDOG_MS + 500);
    assert.deepEqual([node.beats, node.timeouts], [[[HOST, 5]], []]);

    device.emcy.write(0x4310);
    await flow.clock.until(() => status().faults.includes("overTemperature"));
    device.emcy.write(0);
    await flow.clock.until(() => status().faults.length === 0);
  });
}

module.exports = { canopenSuite };
