const assert = require("node:assert/strict");
const { BUSES, DEVICES, MACHINE_NODES } = require("../dist/nodes/runtime/catalog");
const { differences, readBackup } = require("../dist/nodes/commissioning/backup");
const { RELEASES } = require("./support/frozen");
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
