const assert = require("node:assert/strict");
const { encodeGateway, GatewayDecoder } = require("../../dist/lib/bus/transports/gateway");
const { encodeSlcan, slcanCodec, SlcanDecoder } = require("../../dist/lib/bus/transports/slcan");
const { encodeSetUp, encodeUsbCanA, UsbCanADecoder } = require("../../dist/lib/bus/transports/usb-can-a");
const { bytes, canFrame, hexOf } = require("../support/bytes");
const { decoderSuite } = require("../support/decoders");

const EXAMPLE = canFrame("1A5#01 FF");
const PADDED = canFrame("01F#55 55 55 55 55 55 55 55");
const EMPTY = canFrame("7FF#");

describe("SLCAN", () => {
  const decode = (text) => new SlcanDecoder().push(Buffer.from(text));

  it("writes a frame, and opens the channel at each bitrate", () => {
    assert.equal(encodeSlcan(EXAMPLE).toString(), "t1A5201FF\r");
    const greetings = [10, 20, 50, 100, 125, 250, 500, 800, 1000].map((kilobits) =>
      String(slcanCodec(kilobits * 1000).greeting),
    );
    assert.deepEqual(
      greetings,
      [0, 1, 2, 3, 4, 5, 6, 7, 8].map((code) => `C\rS${code}\rO\r`),
    );
  });

  it("passes over acknowledgements, and extended and remote frames with our ids", () => {
    assert.deepEqual(decode("\rz\r\x07T000001A5201FF\rr1A52\rR000001A52\rt1A5201\r\x07t1A5201FF\r"), [
      EXAMPLE,
    ]);
  });

  decoderSuite(
    () => new SlcanDecoder(),
    [
      [Buffer.from("t1A5201FF\r"), EXAMPLE],
      [Buffer.from("t1a5201ffEA5F\r\n"), EXAMPLE],
      [Buffer.from("t01F85555555555555555\r"), PADDED],
      [Buffer.from("t7FF0\r"), EMPTY],
    ],
  );
});

describe("USB-CAN-A", () => {
  it("writes a frame, and the set-up for each bitrate", () => {
    assert.equal(hexOf(encodeUsbCanA(EXAMPLE)), "AA C2 A5 01 01 FF 55");
    assert.equal(
      hexOf(encodeSetUp(1_000_000)),
      "AA 55 12 01 01 00 00 00 00 00 00 00 00 00 00 00 00 00 00 14",
    );
    const kilobits = [1000, 800, 500, 400, 250, 200, 125, 100, 50, 20, 10, 5];
    assert.deepEqual(
      kilobits.map((rate) => encodeSetUp(rate * 1000)[3]),
      [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
    );
  });

  it("passes over extended and remote frames with our ids", () => {
    const stream = bytes(
      "AA E2 A5 01 00 00 01 FF 55  AA D2 A5 01 00 00 55  AA D8 A5 01 55  AA C2 A5 01 01 FF 55  AA C0 FF 07 55",
    );
    assert.deepEqual(new UsbCanADecoder().push(stream), [EXAMPLE, EMPTY]);
  });

  // Garbage can end like the start of a frame, which then takes in up to 13 bytes.
  decoderSuite(
    () => new UsbCanADecoder(),
    [
      [bytes("AA C2 A5 01 01 FF 55"), EXAMPLE],
      [bytes("AA C8 1F 00 55 55 55 55 55 55 55 55 55"), PADDED],
      [bytes("AA C8 1B 00 AA C0 00 00 55 AA C1 00 55"), canFrame("01B#AA C0 00 00 55 AA C1 00")],
    ],
    { mayLose: 2 },
  );
});

describe("the gateway's 13-byte frames", () => {
  const example = "02 00 00 01 A5 01 FF 00 00 00 00 00 00";

  it("writes a frame, and passes over extended and remote frames with our ids", () => {
    assert.equal(hexOf(encodeGateway(EXAMPLE)), example);
    const stream = bytes(`82${example.slice(2)} 42${example.slice(2)} ${example}`);
    assert.deepEqual(new GatewayDecoder(assert.fail).push(stream), [EXAMPLE]);
  });

  it("asks for a new connection after an impossible header, and gives nothing more", () => {
    for (const header of ["09 00 00 01 A5", "22 00 00 01 A5", "02 00 00 08 00", "82 20 00 00 00"]) {
      const causes = [];
      const decoder = new GatewayDecoder((cause) => causes.push(cause));
      assert.deepEqual(decoder.push(bytes(`${example} ${header} ${"00".repeat(8)} ${example}`)), [EXAMPLE]);
      assert.deepEqual([decoder.push(bytes(example)), causes.length], [[], 1]);
    }
  });

  decoderSuite(
    () => new GatewayDecoder(() => {}),
    [
      [bytes(example), EXAMPLE],
      [bytes("08 00 00 00 1F 55 55 55 55 55 55 55 55"), PADDED],
      [bytes("00 00 00 07 FF 00 00 00 00 00 00 00 00"), EMPTY],
    ],
    { recovers: false },
  );
});
