const assert = require("node:assert/strict");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/runtime/catalog");
const { differences, readBackup } = require("../dist/nodes/commissioning/backup");
const { SimulatedCan, SimulatedLine } = require("../dist/lib/simulator/networks");
const { playFrozenFlows, RELEASES } = require("./support/frozen");
const { useNodeRed } = require("./support/node-red");
const { useRig } = require("./support/rig");

describe("the frozen flows", () => {
  it("use every node type, setting and transport", () => {
    const nodes = RELEASES.flatMap((release) => release.json("flow.json"));
    const isUsed = (type, matches) => nodes.some((node) => node.type === type && matches(node));
    const unused = [...BUSES, ...DEVICES, ...MACHINE_NODES].flatMap(({ type, fields }) =>
      Object.keys(fields)
        .filter((name) => !isUsed(type, (node) => name in node))
        .map((name) => `${type} ${name}`),
    );
    const transports = BUSES.flatMap(({ fields }) => fields.transport.choices);
    assert.deepEqual(
      [...unused, ...transports.filter((name) => !nodes.some(({ transport }) => transport === name))],
      [],
    );
  });
});

// test/system/ plays the same flows through real ports and adapters.
describe("a frozen flow, with a simulated wire in place of each port", () => {
  const undo = [];
  const load = useNodeRed();
  afterEach(() => undo.splice(0).forEach((each) => each()));

  function replace(file, name, value) {
    const module = require(`../dist/lib/${file}`);
    const original = module[name];
    module[name] = value;
    undo.push(() => (module[name] = original));
  }

  playFrozenFlows(load, (drives) => {
    const names = Object.keys(drives);
    const wireAt = (port) => {
      const name = names[port - 1];
      const network = /SLCAN|SEEED|GATEWAY/.test(name) ? new SimulatedCan() : new SimulatedLine(0.1);
      network.devices.add(drives[name]);
      return { open: (events) => network.open(events) };
    };
    replace("bus/transports/serial-port", "serialPortTransport", wireAt);
    replace("bus/transports/tcp", "tcpTransport", (_, port) => wireAt(port));
    replace("bus/transports/framed", "framedTransport", (wire) => wire);
    replace("drives/modbus/over-tcp", "modbusOverTcp", (connect) => connect());
    undo.push(() => names.forEach((name) => delete process.env[name]));
    return Object.fromEntries(names.map((name, index) => [name, index + 1]));
  });
});

for (const release of RELEASES) {
  for (const [type, frames] of Object.entries(release.json("restores.json"))) {
    describe(`a ${type} backup of format ${release.name}`, () => {
      const makeRig = useRig(type);

      it("opens whole, and is restored with the same frames", async () => {
        const file = `backup-${type}.json`;
        const { parameters } = DEVICES.find((each) => each.type === type).capabilities;
        const backup = readBackup(release.bytes(file), type, parameters);
        assert.deepEqual(backup.values, release.json(file).values);

        const rig = makeRig();
        const axis = rig.add();
        const ticked = differences(backup, parameters, await axis.do("getParams")).filter(
          (row) => !row.isConnection,
        );
        const params = Object.fromEntries(ticked.map(({ parameter, wanted }) => [parameter.name, wanted]));
        assert.deepEqual(await rig.writesOf(() => axis.do("setParams", { params })), frames);
      });
    });
  }
}
