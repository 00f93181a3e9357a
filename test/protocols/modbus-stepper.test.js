const assert = require("node:assert/strict");
const fc = require("fast-check");
const { fromPair, fromSignedPair, toPair } = require("../../dist/lib/protocols/modbus-stepper/registers");
const rtu = require("../../dist/lib/protocols/modbus/rtu");
const { bytes, hexOf } = require("../support/bytes");
const { decoderSuite } = require("../support/decoders");

const decode = (text) => new rtu.RtuDecoder().push(bytes(text));

/** Request, its bytes, and those of the reply, all from the manual. */
const EXCHANGES = [
  [{ code: 0x03, register: 0, count: 1 }, "01 03 00 00 00 01 84 0A", "01 03 02 0A 8C BF 41"],
  [{ code: 0x06, register: 64, value: 1600 }, "01 06 00 40 06 40 8A 4E", "01 06 00 40 06 40 8A 4E"],
  [
    { code: 0x10, register: 68, values: [14_464, 1] },
    "01 10 00 44 00 02 04 38 80 00 01 3B 24",
    "01 10 00 44 00 02 01 DD",
  ],
  [{ code: 0x06, register: 70, value: 3 }, "01 06 00 46 00 03 28 1E", "01 06 00 46 00 03 28 1E"],
];

/** The CRCs of the frames that are not in the manual come from pymodbus. */
const EXCEPTIONS = {
  "01 83 01 80 F0": "exception 1 (illegal function)",
  "01 86 02 C3 A1": "exception 2 (illegal register address)",
  "01 90 03 0C 01": "exception 3 (illegal data value)",
};
/** Its data holds FF FF 00 00 00, which has a right CRC as it stands. */
const FRAME_IN_A_FRAME = "01 03 06 FF FF 00 00 00 01 E0 AE";

describe("the Modbus stepper protocol", () => {
  it("writes the manual's requests, and knows their replies", () => {
    for (const [request, sent, answered] of EXCHANGES) {
      assert.equal(hexOf(rtu.encodeRequest(1, request)), sent);
      assert.equal(rtu.replyBytes(request), bytes(answered).length);
      const [reply] = decode(answered);
      assert.deepEqual(
        EXCHANGES.filter(([other]) => rtu.answers(reply, other)).map(([other]) => other),
        [request],
      );
    }
    assert.deepEqual(rtu.registersIn(decode("01 03 02 0A 8C BF 41")[0]), [2700]);
  });

  it("keeps 32-bit values low word first", () => {
    assert.deepEqual(
      [toPair(80_000), toPair(-2)],
      [
        [14_464, 1],
        [0xfffe, 0xffff],
      ],
    );
    assert.deepEqual([fromPair([0xfffe, 0xffff]), fromSignedPair([0xfffe, 0xffff])], [4_294_967_294, -2]);
  });

  it("names the exceptions", () => {
    for (const [frame, name] of Object.entries(EXCEPTIONS))
      assert.equal(String(rtu.exceptionIn(decode(frame)[0])), name);
  });

  it("finds a reply whatever its data looks like", () => {
    assert.deepEqual(decode(FRAME_IN_A_FRAME).map(rtu.registersIn), [[0xffff, 0, 1]]);
    const inner = fc.constantFrom(...Object.keys(EXCEPTIONS), "01 03 02 0A 8C BF 41").map(bytes);
    fc.assert(
      fc.property(inner, (data) => {
        const frame = { address: 1, code: 3, body: Buffer.from([data.length + 1, ...data, 0]) };
        assert.deepEqual(new rtu.RtuDecoder().push(rtu.encodeFrame(frame)).at(-1), frame);
      }),
    );
  });

  it("keeps the silent interval of 3.5 characters, and 1.75 ms on a fast line", () => {
    assert.deepEqual([rtu.silentIntervalMs(1), rtu.silentIntervalMs(0.087)], [3.5, 1.75]);
  });

  decoderSuite(
    () => new rtu.RtuDecoder(),
    [...EXCHANGES.map(([, , reply]) => reply), ...Object.keys(EXCEPTIONS), FRAME_IN_A_FRAME]
      .map(bytes)
      .map((frame) => [frame, { address: frame[0], code: frame[1], body: frame.subarray(2, -2) }]),
  );
});
