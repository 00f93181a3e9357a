// A node that sends commands to device nodes, one on each output, and hears all that they send.

const { nowMs, sleep } = require("../support/clock");
const { serve } = require("../support/rpc");
const vitals = require("../support/vitals");

const ANSWER_MS = 20;

module.exports = (RED) => {
  RED.nodes.registerType("bench-commander", function (config) {
    RED.nodes.createNode(this, config);
    const waiting = new Map();
    const online = new Set();
    const tally = { statuses: 0, failures: 0, feedbackFrames: 0 };
    let lastTicket = 0;

    const hearStatus = ({ axis, state }) => {
      tally.statuses++;
      if (state !== "offline") online.add(axis);
      else if (online.delete(axis)) tally.failures++;
    };

    const hearEnd = ({ ticket, error, motion }) => {
      const failure = error?.message ?? motion.reason;
      if (failure) tally.failures++;
      waiting.get(ticket)?.(failure);
      waiting.delete(ticket);
    };

    this.on("input", (message) => (message.ticket ? hearEnd(message) : hearStatus(message.payload)));

    const command = (output, payload) =>
      new Promise((resolve, reject) => {
        const ticket = ++lastTicket;
        waiting.set(ticket, (failure) => (failure ? reject(new Error(failure)) : resolve(nowMs())));
        this.send([...Array(output).fill(null), { payload, ticket }]);
      });

    serve({
      ...vitals,
      tally: () => ({ ...tally, atMs: nowMs() }),
      httpPort: () => RED.server.address().port,
      countOnline: () => online.size,

      command,

      /** Sends each when the one before is done, as a wire would. Gives the times at which they were sent. */
      async commandInTurn(output, payloads) {
        const sentAtMs = [];
        for (const payload of payloads) {
          sentAtMs.push(nowMs());
          await command(output, payload);
        }
        return sentAtMs;
      },

      /** For a node that passes nothing on. An answer at once would be written before the message is delivered. */
      tell: (output, payload) => {
        this.send([...Array(output).fill(null), { payload }]);
        return sleep(ANSWER_MS);
      },

      /** A status sums up many frames, so they are counted where each drive takes them. */
      countFeedbackFrames() {
        const { prototype } = require("../../dist/lib/drives/robomodule/feedback").Feedback;
        const { hear } = prototype;
        prototype.hear = function (report, ...rest) {
          if (report.type === "motion") tally.feedbackFrames++;
          return hear.call(this, report, ...rest);
        };
      },
    });
  });
};
