// The times of a CAN bus at 500 kbit/s.

const BITS_PER_MS = 500;
/** A drive serves its SDOs in a cycle of its own. */
const ANSWER_MS = 1;

/** With as many stuff bits as a frame of that length can have. */
const frameMs = ({ data }) => (55 + 10 * data.length) / BITS_PER_MS;

module.exports = { ANSWER_MS, frameMs };
