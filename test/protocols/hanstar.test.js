const assert = require("node:assert/strict");
const {
  decodeMessage,
  encodeRequest,
  periodUsOf,
  refusalIn,
} = require("../../dist/lib/protocols/hanstar/frames");
const { decodeState } = require("../../dist/lib/protocols/hanstar/state");
const { canFrame, canText } = require("../support/bytes");

describe("the Hanstar protocol", () => {
  it("writes the manual's request for 1000 steps forwards", () => {
    assert.equal(
      canText(encodeRequest(0xc1, 1, { code: 3, value: 1000, option: 3 })),
      "0C1#00 20 23 E8 03 00 00 03",
    );
  });

  it("spreads an 11-bit host id over two bytes, and writes floats low byte first", () => {
    assert.equal(
      canText(encodeRequest(0xff, 0x7fd, { code: 0x13, value: 1.5, isFloat: true, option: 22 })),
      "0FF#FF A0 33 00 00 C0 3F 16",
    );
  });

  it("reads the manual's reply", () => {
    const { sender, type, code, integer, option } = decodeMessage(canFrame("001#18 20 43 18 FC FF FF 60"));
    assert.deepEqual([sender, type, code, integer, option], [0xc1, 2, 3, -1000, 0x60]);
    assert.equal(decodeMessage(canFrame("001#18 20 43")), undefined);
  });

  it("names the reply types that refuse", () => {
    const names = ["43", "63", "A3", "C3"].map((byte) =>
      refusalIn(decodeMessage(canFrame(`001#18 20 ${byte} 00 00 00 00 00`)))?.toString(),
    );
    assert.deepEqual(names, [
      undefined,
      "reply type 3 (request failed)",
      "reply type 5 (unknown command code)",
      "reply type 6 (bad argument)",
    ]);
  });

  it("reads the state byte, of which 0xFF is no alarm", () => {
    const idle = { fresh: false, running: false, homing: false, alarm: null };
    assert.deepEqual([0xff, 0x00, 0x04, 0x09, 0x10, 0x60, 0x71, 0x30].map(decodeState), [
      { ...idle, fresh: true },
      idle,
      { ...idle, running: true },
      { ...idle, running: true, homing: true },
      { ...idle, alarm: "homingFailed" },
      { ...idle, alarm: "upLimit" },
      { ...idle, running: true, alarm: "downLimit" },
      { ...idle, alarm: "alarm3" },
    ]);
  });

  it("turns a speed into the period between steps", () => {
    assert.deepEqual([200, -2000, 50_000].map(periodUsOf), [5000, 500, 20]);
  });
});
