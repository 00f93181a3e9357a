const { createRequire } = require("node:module");

/** Finds what the package itself would. A peer brings its own serialport, which lies nearer to the benchmark. */
module.exports = { requireOurs: createRequire(require.resolve("../../package.json")) };
