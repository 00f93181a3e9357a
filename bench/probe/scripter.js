// A node that runs the bare script through a peer's nodes. Reads leave by output 1, writes by output 2.

const { PEERS } = require("../serial/peers");
const { runScript } = require("../serial/script");
const { serve } = require("../support/rpc");

module.exports = (RED) => {
  RED.nodes.registerType("bench-scripter", function (config) {
    RED.nodes.createNode(this, config);
    const { script } = PEERS[config.protocolName];
    let hear;
    const ask = ({ payload, isWrite }) =>
      new Promise((resolve) => {
        hear = resolve;
        this.send(isWrite ? [null, { payload }] : { payload });
      });
    const greet = () => setImmediate(() => ask(script.status(1)));

    this.on("input", ({ payload }) => hear(payload));
    if (config.modbusClient) RED.nodes.getNode(config.modbusClient).once("mbconnected", greet);
    else greet();
    serve({ runScript: (address, targets) => runScript(script, ask, address, targets) });
  });
};
