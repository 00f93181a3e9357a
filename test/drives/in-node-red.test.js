const { axisNode, driveSuite } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { simulatedBus, watchSimulations } = require("../support/simulated");
const { VENDORS } = require("../support/vendors");

for (const vendor of Object.values(VENDORS)) {
  describe(`${vendor.type} in Node-RED, on a simulated bus`, () => {
    const load = useNodeRed();
    const { motor } = watchSimulations();
    driveSuite(vendor, async () => ({ flow: await load([simulatedBus(vendor), axisNode(vendor)]), motor }));
  });
}
