// A node that keeps one request for each drive waiting in a peer's node. Polls leave by output 1, stops by output 2.

const { serve } = require("../support/rpc");
const vitals = require("../support/vitals");

module.exports = (RED) => {
  RED.nodes.registerType("bench-poller", function (config) {
    RED.nodes.createNode(this, config);
    const tally = { failures: 0 };
    // The turn of each drive, in the order of the peer's queue. They start apart, so any stretch has the same mix.
    const turns = new Map(config.polls.map((_, drive) => [drive, drive]));

    const ask = (drive) => {
      const polls = config.polls[drive];
      this.send({ topic: String(drive), payload: polls[turns.get(drive) % polls.length] });
    };
    const askAll = () => setImmediate(() => turns.forEach((_, drive) => ask(drive)));

    this.on("input", ({ topic, error, status }) => {
      const drive = Number(topic);
      const turn = turns.get(drive);
      if (turn === undefined) return;
      if (error || status === "ERR_TIMEOUT") tally.failures++;
      turns.delete(drive);
      turns.set(drive, turn + 1);
      ask(drive);
    });

    // The Modbus client drops its queue without a word whenever it connects anew.
    if (config.modbusClient) RED.nodes.getNode(config.modbusClient).on("mbconnected", askAll);
    else askAll();

    serve({
      ...vitals,
      tally: () => tally,
      stop: (payload) => this.send([null, { topic: "stop", payload }]),
    });
  });
};
