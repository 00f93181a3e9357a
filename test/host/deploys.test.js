const assert = require("node:assert/strict");
const { useOneAxis } = require("../support/one-axis");
const { eachVendor } = require("../support/rig");
const { VENDORS } = require("../support/vendors");

for (const vendor of Object.values(VENDORS)) {
  describe(`a device node: ${vendor.type}`, () => {
    const { seen, nodes, start } = useOneAxis(vendor);

    for (const type of ["full", "flows", "nodes"]) {
      it(`stops its run in a deploy of the kind "${type}", and keeps its position and homed`, async () => {
        const flow = await start();
        await flow.do("x", "run", { speed: 10 });
        await flow.clock.pass(500);
        const motor = seen.motor();
        await flow.deploy(nodes({ pollMs: 50 }), type);
        assert.equal(motor.isMoving, false);
        const { state, homed, position } = await flow.do("x", "status");
        assert.deepEqual([state, homed, position], ["idle", true, motor.position / 100]);
      });
    }
  });
}

eachVendor("first contact", ({ start }) => {
  it("warns once of a motor that is moving, and leaves it alone", async () => {
    const { rig, clock, axis } = await start();
    await axis.do("moveBy", { distance: 100 });
    await axis.redeploy();
    await clock.pass(1000);
    assert.deepEqual(rig.warnings, []);

    await axis.close();
    axis.motor.run(500);
    axis.open(axis.settings);
    assert.deepEqual(await rig.writesOf(() => clock.pass(2000)), []);
    assert.match(rig.warnings.join("\n"), /^The motor is moving, and this node has not started it[^\n]*$/);
  });
});
