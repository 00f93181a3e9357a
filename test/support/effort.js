/** With THOROUGH=1, as in CI, the tests that repeat themselves do so at full length. */
const isThorough = process.env.THOROUGH === "1";

const effort = ({ quick, thorough }) => (isThorough ? thorough : quick);

module.exports = { effort };
