/** Tells UTF-16 from UTF-8, by the byte order mark or the zero bytes of ASCII text. A `TextDecoder` drops the mark. */
export function encodingOf(bytes: Uint8Array): string {
  const [first] = bytes;
  if (first === 0xff || first === 0xfe) return first === 0xff ? "utf-16le" : "utf-16be";
  const zerosAt = (parity: number): number =>
    bytes.filter((byte, index) => byte === 0 && index % 2 === parity).length;
  const [even, odd] = [zerosAt(0), zerosAt(1)];
  if (even + odd <= bytes.length / 20) return "utf-8";
  return odd > even ? "utf-16le" : "utf-16be";
}
