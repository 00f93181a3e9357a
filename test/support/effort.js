const { VENDORS } = require("./vendors");

/** With THOROUGH=1, as in CI, the tests that repeat themselves do so at full length. */
const isThorough = process.env.THOROUGH === "1";

const effort = ({ quick, thorough }) => (isThorough ? thorough : quick);

/** For the suites of what all drives share. A quick run takes a stepper on a serial line, and a servo on CAN. */
const SHARED_SUITE_VENDORS = effort({
  quick: [VENDORS.vsmd, VENDORS.robomodule],
  thorough: Object.values(VENDORS),
});

module.exports = { effort, SHARED_SUITE_VENDORS };
