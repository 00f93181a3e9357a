const assert = require("node:assert/strict");
const fc = require("fast-check");
const { modbusInterpreter, vocabularyOf } = require("../../dist/lib/protocols/modbus/interpreter");
const { encodeRequest, registersIn, RtuDecoder } = require("../../dist/lib/protocols/modbus/rtu");
const { encodeTcpFrame, TcpDecoder } = require("../../dist/lib/protocols/modbus/tcp");
const {
  blocksOf,
  decodeValue,
  encodeValue,
  NUMBER_TYPES,
  registersOf,
} = require("../../dist/lib/protocols/modbus/values");
const { readField } = require("../../dist/nodes/settings/field");
const { IO_FIELDS } = require("../../dist/nodes/modbus-io/settings");
const { decoderSuite, garbage } = require("../support/decoders");

const hex = (text) => Buffer.from(text.replaceAll(" ", ""), "hex");
const USUAL = { name: "v", table: "holding", type: "uint16", bit: 0, wordOrder: "highFirst", scale: 1 };
const anySpec = fc.record({
  name: fc.constant("v"),
  table: fc.constantFrom("coil", "discrete", "holding", "input"),
  register: fc.nat(300),
  type: fc.constantFrom(...NUMBER_TYPES, "bit"),
  bit: fc.nat(15),
  wordOrder: fc.constantFrom("highFirst", "lowFirst"),
  scale: fc.constantFrom(1, 0.1, -2),
});

// The data are the examples of the Modbus application protocol specification, with CRCs from pymodbus.
describe("Modbus RTU, beyond holding registers", () => {
  const COILS = hex("01 01 03 CD 6B 05 42 82");

  it("writes a coil, and reads coils with the lowest bit first", () => {
    assert.deepEqual(
      encodeRequest(1, { code: 5, register: 0xac, value: 0xff00 }),
      hex("01 05 00 AC FF 00 4C 1B"),
    );
    const [reply] = new RtuDecoder().push(COILS);
    assert.equal(registersIn(reply).slice(0, 19).join(""), "1011001111010110101");
  });

  decoderSuite(
    () => new RtuDecoder(),
    [
      [COILS, { address: 1, code: 1, body: hex("03 CD 6B 05") }],
      [hex("01 02 03 AC DB 35 22 88"), { address: 1, code: 2, body: hex("03 AC DB 35") }],
      [hex("FF 04 02 00 0A 10 E3"), { address: 255, code: 4, body: hex("02 00 0A") }],
      [hex("01 05 00 AC FF 00 4C 1B"), { address: 1, code: 5, body: hex("00 AC FF 00") }],
    ],
  );
});

describe("Modbus TCP", () => {
  it("has the header of the specification", () => {
    const frame = { transaction: 0x1501, address: 0xff, code: 3, body: hex("00 04 00 01") };
    assert.deepEqual(encodeTcpFrame(frame), hex("15 01 00 00 00 06 FF 03 00 04 00 01"));
  });

  decoderSuite(
    () => new TcpDecoder(),
    [
      [
        hex("15 01 00 00 00 05 FF 03 02 12 34"),
        { transaction: 0x1501, address: 255, code: 3, body: hex("02 12 34") },
      ],
      [hex("00 02 00 00 00 03 07 83 0B"), { transaction: 2, address: 7, code: 0x83, body: hex("0B") }],
    ],
    { recovers: false },
  );
});

describe("the values of a Modbus device", () => {
  it("are each read once, in as few requests as touch no register that is not listed", () => {
    fc.assert(
      fc.property(fc.array(anySpec, { maxLength: 400, size: "max" }), (specs) => {
        const blocks = blocksOf(specs);
        assert.equal(blocks.flatMap(({ values }) => values).length, specs.length);
        for (const [index, { table, register, count, values }] of blocks.entries()) {
          const listed = new Set(values.flatMap(registersOf));
          assert.deepEqual(
            [listed.size, Math.min(...listed), Math.max(...listed)],
            [count, register, register + count - 1],
          );
          assert.ok(
            values.every((spec) => spec.table === table) &&
              count <= (/^(coil|discrete)/.test(table) ? 2000 : 125),
          );
          const next = blocks[index + 1];
          assert.ok(next?.table !== table || next.register > register + count || count >= 124);
        }
      }),
    );
    const counts = blocksOf(
      Array.from({ length: 100 }, (_, index) => ({ ...USUAL, type: "int32", register: 2 * index })),
    ).map(({ count }) => count);
    assert.deepEqual(counts, [124, 76]);
  });

  it("take anything, and either hold it or refuse it by name", () => {
    fc.assert(
      fc.property(anySpec, fc.oneof(fc.anything(), fc.integer(), fc.double()), (spec, given) => {
        let encoded;
        try {
          encoded = encodeValue(spec, given);
        } catch (error) {
          return assert.match(`${error.code} ${error.message}`, /^(INVALID_ARGUMENT|OUT_OF_RANGE) "v"/);
        }
        if (typeof encoded === "boolean") return;
        const slack =
          spec.type === "float32" ? Math.abs(given) * 1e-6 + 1e-40 : Math.abs(spec.scale) * 0.5001;
        assert.ok(Math.abs(decodeValue(spec, spec.register, encoded) - given) <= slack);
      }),
      { numRuns: 2000 },
    );
  });

  it("are put into words by the monitor, whatever the bytes", () => {
    const specs = [
      { ...USUAL, name: "temperature", table: "input", register: 8, scale: 0.1 },
      { ...USUAL, name: "lamp", table: "coil", register: 0xac },
    ];
    const { sent, received } = modbusInterpreter(vocabularyOf(specs));
    const request = hex("FF 04 00 08 00 01 A5 D6");
    assert.deepEqual(
      [sent(request), received(hex("FF 04 02 00 0A 10 E3"), request), sent(hex("01 05 00 AC FF 00 4C 1B"))],
      [
        { text: "255: read temperature", isRoutine: true },
        { text: "255: temperature = 1", isRoutine: true },
        { text: "1: write lamp = true", isRoutine: false },
      ],
    );
    fc.assert(
      fc.property(garbage, garbage, (one, other) =>
        [sent(one), received(other, one)].every(({ text }) => typeof text === "string"),
      ),
    );
  });

  it("come from any setting as rows or as a problem", () => {
    const row = fc.dictionary(
      fc.constantFrom(...Object.keys(IO_FIELDS.values.columns)),
      fc.oneof(fc.jsonValue(), fc.constantFrom("coil", "holding", "bit", "3")),
    );
    fc.assert(
      fc.property(fc.oneof(fc.anything(), fc.json(), fc.array(row)), (given) => {
        const read = readField(IO_FIELDS.values, given);
        assert.ok(
          read.problem ??
            read.every(({ name, register }) => typeof name === "string" && Number.isInteger(register)),
        );
      }),
      { numRuns: 1000 },
    );
  });
});
