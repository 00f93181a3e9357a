const assert = require("node:assert/strict");
const fc = require("fast-check");
const { HANSTAR_INTERPRETER } = require("../../dist/lib/protocols/hanstar/interpreter");
const { MODBUS_INTERPRETER } = require("../../dist/lib/protocols/modbus-stepper/interpreter");
const { ROBOMODULE_INTERPRETER } = require("../../dist/lib/protocols/robomodule/interpreter");
const { VSMD_INTERPRETER } = require("../../dist/lib/protocols/vsmd/interpreter");
const { bytes, canFrame } = require("../support/bytes");

const anyBytes = (maxLength) => fc.uint8Array({ maxLength }).map((array) => Buffer.from(array));
const anyFrame = fc.record({
  id: fc.nat(0x7ff),
  data: fc.oneof(
    anyBytes(8),
    fc.uint8Array({ minLength: 8, maxLength: 8 }).map((array) => Buffer.from(array)),
  ),
});

/** Each row is a request and its meaning, and then perhaps a reply and its meaning. */
// prettier-ignore
const PROTOCOLS = {
  vsmd: [VSMD_INTERPRETER, (text) => (text.endsWith("\n") ? Buffer.from(text) : bytes(text)), anyBytes(30), [
    ["1 sts\n", "1: read the status", "FF 01 02 00 00 00 00 00 00 00 00 00 00 00 00 0C 63 1B 00 77 FE", "1: count 0, at rest, enabled"],
    ["0 pos 10000 spd=200\n", "all: move to 10000 spd=200"],
    ["stp\n", "stop", "FF 01 02 00", "no valid reply"],
    ["2 ena\n", "2: enable", "2 ena\n", "echo"],
  ]],
  "modbus-stepper": [MODBUS_INTERPRETER, bytes, anyBytes(30), [
    ["01 03 00 00 00 01 84 0A", "1: read peakCurrentMa", "01 03 02 0A 8C BF 41", "1: peakCurrentMa = 2700"],
    ["01 10 00 44 00 02 04 38 80 00 01 3B 24", "1: write travel = 80000", "01 10 00 44 00 02 01 DD", "1: written"],
    ["01 06 00 46 00 03 28 1E", "1: write motion = runForwards", "01 86 02 C3 A1", "1: exception 2 (illegal register address)"],
  ]],
  hanstar: [HANSTAR_INTERPRETER, canFrame, anyFrame, [
    ["0C1#00 20 23 E8 03 00 00 03", "0xC1: move 1000 forwards", "001#18 20 43 18 FC FF FF 60", "0xC1: count -1000, at rest, upLimit"],
    ["0FF#FF A0 33 00 00 C0 3F 16", "0xFF: write currentA = 1.5", "001#18 20 D3 00 00 00 00 00", "0xC1: reply type 6 (bad argument)"],
  ]],
  robomodule: [ROBOMODULE_INTERPRETER, canFrame, anyFrame, [
    ["000#55 55 55 55 55 55 55 55", "group 0: reset"],
    ["011#01 55 55 55 55 55 55 55", "0.1: select the mode openLoop", "62D#01 55 55 55 55 55 55 55", "6.2: stall"],
    ["012#FE 0C 55 55 55 55 55 55", "0.1: PWM -500", "02B#FF 38 FE 0C FF FE C7 80", "0.2: count -80000, -500 rpm, -200 mA"],
    ["016#13 88 01 F4 00 01 38 80", "0.1: go to 80000, 500 rpm, PWM limit 5000"],
  ]],
};

for (const [name, [interpreter, parse, anything, rows]] of Object.entries(PROTOCOLS)) {
  describe(`frames in words: ${name}`, () => {
    it("says what the manual's frames mean", () => {
      for (const [request, sent, reply, received] of rows) {
        assert.equal(interpreter.sent(parse(request)).text, sent);
        if (reply) assert.equal(interpreter.received(parse(reply), parse(request)).text, received);
      }
    });

    it("has words for any garbage", () => {
      fc.assert(
        fc.property(anything, fc.option(anything, { nil: undefined }), (data, request) =>
          [interpreter.sent(data), interpreter.received(data, request)].every(
            ({ text }) => typeof text === "string",
          ),
        ),
        { numRuns: 2000 },
      );
    });
  });
}
