const assert = require("node:assert/strict");
const { machine, useCell } = require("../support/cell");
const { axisNode } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus, watchSimulations } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

for (const vendor of Object.values(VENDORS)) {
  describe(`a device node inside a subflow: ${vendor.type}`, () => {
    const load = useNodeRed();
    const seen = watchSimulations();

    it("takes its settings from the variables of each instance, and names one that is missing", async () => {
      const env = (values) =>
        Object.entries(values).map(([name, value]) => ({
          name,
          value,
          type: name === "BUS" ? "conf-type" : "str",
        }));
      const addresses = [2, 3].map((offset) => String(vendor.firstAddress + offset));
      const inner = axisNode(vendor, {
        id: "inner",
        z: "sub",
        name: "${NAME}",
        bus: "${BUS}",
        address: "${ADDRESS}",
        stepsPerUnit: "${SCALE}",
      });
      const out = [0, 1, 2].map((port) => ({ wires: [{ id: "inner", port }] }));
      const flow = await load([
        simulatedBus(vendor),
        {
          id: "sub",
          type: "subflow",
          name: "Axis",
          in: [{ wires: [{ id: "inner" }] }],
          out,
          env: env({ BUS: "bus", SCALE: "100" }),
        },
        { ...inner, wires: [[], [], []] },
        { id: "a", type: "subflow:sub", env: env({ NAME: "A", ADDRESS: addresses[0] }) },
        { id: "b", type: "subflow:sub", env: env({ NAME: "B", ADDRESS: addresses[1], SCALE: "50" }) },
        { id: "c", type: "subflow:sub", env: env({ NAME: "C" }) },
      ]);
      for (const id of ["a", "b"]) {
        await flow.do(id, "enable");
        assert.equal((await flow.do(id, "moveBy", { distance: 4 })).axis, id.toUpperCase());
      }
      assert.deepEqual(
        [...seen.networks[0].devices].map(({ count }) => count),
        [400, 200],
      );
      assert.match(await flow.fails("c", "status", "INVALID_CONFIG"), /"address"/);
    });
  });
}

describe("a drive in a subflow whose bus is a variable", () => {
  const load = useNodeRed();
  const seen = watchSimulations();
  const nodes = (settings) => [
    ...(settings ? [{ id: "bus", type: "motion-serial-bus", transport: "simulated", ...settings }] : []),
    ...[
      {
        id: "sub",
        type: "subflow",
        in: [{ wires: [{ id: "x" }] }],
        out: [0, 1].map((port) => ({ wires: [{ id: "x", port }] })),
      },
      { id: "x", z: "sub", type: "vsmd", bus: "${BUS}", wires: [] },
      {
        id: "i",
        type: "subflow:sub",
        env: [{ name: "BUS", type: "conf-type", value: "bus" }],
        wires: [["done"], ["aborted"]],
      },
    ],
  ];
  const withNeighbour = (settings) => [
    ...nodes(settings),
    { id: "y", type: "vsmd", bus: "bus", address: 2, wires: [] },
  ];

  for (const type of ["nodes", "flows"]) {
    it(`stops, and follows its bus, when only that is deployed as modified ${type}`, async () => {
      const flow = await load(withNeighbour({}));
      await flow.do("i", "enable");
      const move = flow.send("i", { payload: { command: "moveBy", distance: 100_000 } });
      await flow.clock.pass(500);
      const drives = [...seen.networks[0].devices];
      await flow.deploy(withNeighbour({ timeoutMs: 200 }), type);
      assert.equal((await flow.ends(move, "aborted")).motion.reason, "closed");
      assert.ok(drives.every((drive) => (drive.advance(), !drive.motor.isMoving)));
      await flow.do("i", "moveBy", { distance: 10 });
      await flow.clock.pass(1000);
      assert.match(flow.badges("y").at(-1).text, /disabled/);
      assert.deepEqual(
        [seen.networks.map(({ devices }) => devices.size), flow.logged("error")],
        [[0, 2], []],
      );
    });
  }

  it("refuses messages while its bus is wrong or gone, and comes back with it", async () => {
    const flow = await load(nodes({}));
    for (const [settings, cause] of [
      [{ baudRate: "fast" }, /baudRate/],
      [undefined, /bus is missing/],
    ]) {
      await flow.deploy(nodes(settings), "nodes");
      assert.match(await flow.fails("i", "status", "INVALID_CONFIG"), cause);
      await flow.deploy(nodes({}), "nodes");
      await flow.do("i", "status");
    }
  });
});

describe("the nodes of a subflow whose machine is a variable", () => {
  const start = useCell();
  const inner = (id, type, more) => ({ id, z: "sub", type, machine: "${M}", wires: [], ...more });
  const nodes = (settings) => [
    { id: "bus", type: "motion-serial-bus", transport: "simulated" },
    ...machine(settings),
    { id: "sub", type: "subflow", in: [], out: [] },
    inner("x", "vsmd", { name: "X", bus: "bus" }),
    inner("in", "motion-input", { input: "eye" }),
    inner("own", "motion-control"),
    { id: "i", type: "subflow:sub", env: [{ name: "M", type: "conf-type", value: "cell" }], wires: [] },
  ];

  it("start when that has been mended, which then counts their axis", async () => {
    const { flow, clock } = await start([]);
    await flow.deploy(nodes({ interlockStop: "never" }));
    await flow.deploy(nodes({}), "nodes");
    flow.node("i-in").receive({ payload: true });
    flow.node("i-own").receive({ payload: "enable" });
    await clock.pass(2000);
    const { homed, inputs } = await flow.do("control", "status");
    assert.deepEqual([homed, inputs], [false, { eye: true }]);
    assert.equal((await flow.do("control", "home")).homed, true);
  });
});
