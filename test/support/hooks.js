const assert = require("node:assert/strict");
const fc = require("fast-check");

fc.configureGlobal({ seed: Number(process.env.SEED ?? 20261221), numRuns: 200 });

// In Node-RED either of these would end the whole runtime.
const escaped = [];
process.on("unhandledRejection", (reason) => escaped.push(reason));
process.on("warning", (warning) => warning.name === "MaxListenersExceededWarning" && escaped.push(warning));

exports.mochaHooks = {
  afterEach() {
    assert.deepEqual(escaped.splice(0), []);
  },
};
