const assert = require("node:assert/strict");
const frames = require("../../dist/lib/protocols/robomodule/frames");
const { canFrame, canText } = require("../support/bytes");

const FIRST = { group: 0, address: 1 };
const decode = (text) => frames.decodeReport(canFrame(text));

describe("the RoboModule protocol", () => {
  it("writes the manual's example frames", () => {
    const pwm = (drive) => frames.encodeSetpoint(FIRST, "openLoop", { limit: 1250, drive, position: 0 });
    const examples = [
      [frames.encodePing(FIRST), "01F#55 55 55 55 55 55 55 55"],
      [frames.encodeReset(FIRST), "010#55 55 55 55 55 55 55 55"],
      [frames.encodeReset({ group: 0, address: 2 }), "020#55 55 55 55 55 55 55 55"],
      [frames.encodeReset({ group: 0, address: 14 }), "0E0#55 55 55 55 55 55 55 55"],
      [frames.encodeReset({ group: 0, address: 15 }), "0F0#55 55 55 55 55 55 55 55"],
      [frames.encodeReset({ group: 0, address: 0 }), "000#55 55 55 55 55 55 55 55"],
      [frames.encodeMode(FIRST, "openLoop"), "011#01 55 55 55 55 55 55 55"],
      [pwm(500), "012#01 F4 55 55 55 55 55 55"],
      [pwm(0), "012#00 00 55 55 55 55 55 55"],
      [pwm(-500), "012#FE 0C 55 55 55 55 55 55"],
      [frames.encodeFeedbackPeriods({ group: 0, address: 2 }, 10, 10), "02A#0A 0A 55 55 55 55 55 55"],
    ];
    for (const [frame, text] of examples) assert.equal(canText(frame), text);
  });

  it("makes the manual's example ids, for every function", () => {
    const stations = [
      [0, 1, 0x010],
      [0, 10, 0x0a0],
      [6, 2, 0x620],
      [0, 0, 0x000],
      [6, 0, 0x600],
    ];
    for (const [group, address, first] of stations) {
      assert.deepEqual(
        frames.idsOf({ group, address }),
        Array.from({ length: 16 }, (_, func) => first + func),
      );
    }
  });

  it("reads both feedback frames, the stall report and the ping", () => {
    assert.deepEqual(decode("02B#FF 38 FE 0C FF FE C7 80"), {
      type: "motion",
      currentMa: -200,
      rpm: -500,
      position: -80_000,
    });
    const io = { type: "io", ctl1: true, ctl2: false, dsin: true, asinMv: 5000, chz: true, pwm: -500 };
    assert.deepEqual(decode("62C#01 00 01 13 88 01 FE 0C"), io);
    assert.deepEqual(decode("0AC#01 00 55 55 55 55 55 55"), {
      ...io,
      dsin: null,
      asinMv: null,
      chz: null,
      pwm: null,
    });
    assert.deepEqual(decode("62D#01 55 55 55 55 55 55 55"), { type: "error", fault: "stall" });
    assert.deepEqual(decode("01F#55 55 55 55 55 55 55 55"), { type: "ping" });
    assert.equal(decode("02B#FF 38"), undefined);
  });
});
