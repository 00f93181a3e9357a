const { VENDORS } = require("./vendors");

/** With THOROUGH=1, as in CI, the tests that repeat themselves do so at full length. */
const isThorough = process.env.THOROUGH === "1";

const effort = ({ quick, thorough }) => (isThorough ? thorough : quick);

const SHARED_SUITE_VENDORS = Object.values(VENDORS);

module.exports = { effort, SHARED_SUITE_VENDORS };
