/** `"01 0A"` as a Buffer. */
exports.bytes = (text) => Buffer.from(text.replace(/\s/g, ""), "hex");

/** A Buffer as `"01 0A"`. */
exports.hexOf = (buffer) =>
  buffer
    .toString("hex")
    .toUpperCase()
    .replace(/..(?=.)/g, "$& ");

/** `"0C1#00 20"` as a CAN frame. */
exports.canFrame = (text) => ({
  id: parseInt(text.split("#")[0], 16),
  data: exports.bytes(text.split("#")[1]),
});

/** A CAN frame as `"0C1#00 20"`. */
exports.canText = ({ id, data }) =>
  `${id.toString(16).toUpperCase().padStart(3, "0")}#${exports.hexOf(data)}`;

/** Cuts a Buffer at the given places, each taken modulo its length. */
exports.cut = (buffer, places) => {
  const ends = [...places.map((place) => place % (buffer.length + 1)).sort((a, b) => a - b), buffer.length];
  return ends.map((end, index) => buffer.subarray(ends[index - 1] ?? 0, end));
};
