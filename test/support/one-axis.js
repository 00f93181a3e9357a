const { axisNode } = require("./drive-suite");
const { useNodeRed } = require("./node-red");
const { simulatedBus, watchSimulations } = require("./simulated");

/** One axis "x" on a simulated bus in Node-RED. `start` loads it, enables it, and calls its position 0. */
function useOneAxis(vendor) {
  const load = useNodeRed();
  const seen = watchSimulations();
  const nodes = (changes) => [simulatedBus(vendor), axisNode(vendor, changes)];
  async function start() {
    const flow = await load(nodes());
    await flow.do("x", "enable");
    await flow.do("x", "setPosition", { position: 0 });
    return flow;
  }
  return { seen, nodes, start };
}

module.exports = { useOneAxis };
