const assert = require("node:assert/strict");
const { allows } = require("../../dist/lib/common/parameter");
const { PARAMETERS } = require("../../dist/lib/protocols/vsmd/parameters");
const { checksum, parseConfig, parseDevice, ReplyDecoder } = require("../../dist/lib/protocols/vsmd/reply");
const { encodeInstruction, encodeLine } = require("../../dist/lib/protocols/vsmd/request");
const { isSet, STATUS_BITS } = require("../../dist/lib/protocols/vsmd/status");
const { bytes } = require("../support/bytes");
const { decoderSuite } = require("../support/decoders");

const decode = (buffer) => new ReplyDecoder().push(buffer);
const textReply = (head, text, tail) => Buffer.concat([bytes(head), Buffer.from(text), bytes(tail)]);
const status = (address, speed, position, bits) => ({ type: "status", address, speed, position, bits });

/** The manual leaves its checksums as "BH BL". These were worked out apart from our code. */
const REPLIES = [
  // A capture of a real drive, from the Phase_Stabilization_PI project.
  [bytes("FF 01 FF 01 02 00 00 00 00 00 00 00 00 00 00 00 00 0C 63 1B 00 77 FE"), status(1, 0, 0, 0x3319b)],
  [bytes("FF 01 02 00 00 00 00 00 00 00 00 00 00 00 00 00 23 33 00 13 FE"), status(1, 0, 0, 0x11b3)],
  // -1200.0 is 0xC4960000, and -6400 is 0xFFFFE700.
  [bytes("FF 20 02 0C 24 58 00 00 0F 7F 7F 4E 00 00 00 00 40 00 00 53 FE"), status(32, -1200, -6400, 0x2000)],
  ...["VSMD113_025T-1.0.008.170428", "VSMD113_025T-1.0.008.161228"].map((text, index) => [
    textReply("FF 01 01", text, ["00 31 FE", "00 37 FE"][index]),
    { type: "device", address: 1, text },
  ]),
  [
    textReply("FF 01 03", "bdr=9600 cid=2 spd=1200 ...dmd=1 dar=10", "00 78 FE"),
    { type: "config", address: 1, text: "bdr=9600 cid=2 spd=1200 ...dmd=1 dar=10" },
  ],
];

const LINES = [
  ["dev\n", null, { verb: "dev" }],
  ["1 dev\n", 1, { verb: "dev" }],
  ["pos 10000\n", null, { verb: "pos", value: 10_000 }],
  ["2 pos 10000\n", 2, { verb: "pos", value: 10_000 }],
  ["cfg bdr=115200\n", null, { verb: "cfg", fields: { bdr: 115_200 } }],
  ["0 cfg bdr=115200\n", 0, { verb: "cfg", fields: { bdr: 115_200 } }],
  [
    "cfg spd=2400 acc=24000 dec=24000\n",
    null,
    { verb: "cfg", fields: { spd: 2400, acc: 24_000, dec: 24_000 } },
  ],
  [
    "8 cfg spd=2400 acc=24000 dec=24000\n",
    8,
    { verb: "cfg", fields: { spd: 2400, acc: 24_000, dec: 24_000 } },
  ],
  ["mov spd=6400\n", null, { verb: "mov", fields: { spd: 6400 } }],
  ["pos 10000 spd=20000\n", null, { verb: "pos", value: 10_000, fields: { spd: 20_000 } }],
  ["rmv -6400\n", null, { verb: "rmv", value: -6400 }],
  ["rmv -1000 spd=20000\n", null, { verb: "rmv", value: -1000, fields: { spd: 20_000 } }],
  ...["sts", "ena", "off", "mov", "stp", "org", "eclr", "cfg", "sav"].map((verb) => [
    `${verb}\n`,
    null,
    { verb },
  ]),
  ...["s1", "s2", "s3", "s4", "s5", "s6"].flatMap((verb) => [
    [`${verb} on\n`, null, { verb, value: "on" }],
    [`${verb} off\n`, null, { verb, value: "off" }],
  ]),
  ...["sv1", "sv2", "sv3", "nmos1", "nmos2", "nmos3"].map((verb) => [
    `${verb} 160\n`,
    null,
    { verb, value: 160 },
  ]),
  ...["zero", "shake"].flatMap((verb) => [
    [`${verb} start\n`, null, { verb, value: "start" }],
    [`${verb} stop\n`, null, { verb, value: "stop" }],
  ]),
];

/** The example of each row of the manual's table, in its order. It writes 0 as 0.0 and 1 as 1.0 once each. */
const EXAMPLES =
  `bdr=115200 cid=1 mcs=5 spd=1200 acc=12000 dec=12000 cra=0.8 crn=0.4 crh=0.0 s1f=3 s1r=2 s2f=3 s2r=2
  s3f=3 s3r=2 s4f=3 s4r=2 s5f=3 s5r=2 s6f=3 s6r=2 s1=1 s2=1 s3=1 s4=1 s5=1 s6=1 pud=63 pae=1 dar=10 zmd=1 zar=1 snr=0 osv=0
  zsd=-1200 zsp=2400 zcr=0.4 msr=1 msv=1 psr=1 psv=1 sml=-2000 spl=-50000 emod=1 elns=1000 estp=200 ez=4 esds=0.5 erty=2
  edir=0 ewr=2 eratio=1.0 n1ratio=0.5 n2ratio=0.5 n3ratio=0.5 res=2000`.split(/\s+/);

describe("the VSMD protocol", () => {
  it("writes the manual's example lines", () => {
    for (const [line, address, instruction] of LINES)
      assert.equal(encodeInstruction(address, instruction).toString(), line);
  });

  it("has the manual's 56 parameters, and takes and writes the example of each", () => {
    assert.deepEqual(
      PARAMETERS.map(({ name }) => name),
      EXAMPLES.map((example) => example.split("=")[0]),
    );
    assert.equal(PARAMETERS.length, 56);
    for (const example of [...EXAMPLES, "pud=39"]) {
      const [name, text] = example.split("=");
      assert.ok(
        allows(
          PARAMETERS.find((each) => each.name === name),
          Number(text),
        ),
        example,
      );
      const line = encodeInstruction(null, { verb: "cfg", fields: { [name]: Number(text) } });
      assert.equal(line.toString(), `cfg ${example.replace(/\.0$/, "")}\n`);
    }
  });

  it("writes plain decimals, never exponents", () => {
    const line = encodeInstruction(1, { verb: "cfg", fields: { a: 1e-7, b: 192e6, c: -0, d: 0.126 } });
    assert.equal(line.toString(), "1 cfg a=0 b=192000000 c=0 d=0.13\n");
    for (const value of [NaN, Infinity, 1e21])
      assert.throws(() => encodeInstruction(1, { verb: "pos", value }), RangeError);
  });

  it("lets no text start a second line", () => {
    assert.throws(() => encodeLine(1, "sts\n1 mov"), RangeError);
    assert.throws(() => encodeInstruction(1, { verb: "cfg", fields: { "spd=1\n1 mov spd": 5 } }), RangeError);
  });

  it("reads the example replies", () => {
    for (const [buffer, reply] of REPLIES) assert.deepEqual(decode(buffer), [reply]);
    assert.equal(checksum(bytes("01 A0 7C 6F 02")), 0xb0);
  });

  it("drops the manual's misprinted status replies, and any with a wrong bit", () => {
    for (const zeros of [14, 16])
      assert.deepEqual(decode(bytes(`FF 01 02 ${"00 ".repeat(zeros)} 23 33 00 13 FE`)), []);
    const [good] = REPLIES[2];
    for (let bit = 0; bit < 8 * good.length; bit++) {
      const damaged = Buffer.from(good);
      damaged[bit >> 3] ^= 1 << (bit & 7);
      assert.deepEqual(decode(damaged), [], `bit ${bit}`);
    }
  });

  it("names the status bits as the manual numbers them", () => {
    const namesIn = (bits) =>
      Object.keys(STATUS_BITS)
        .filter((flag) => isSet(bits, flag))
        .join(" ");
    assert.equal(namesIn(0x3319b), "s1 s2 s4 atTarget atOrigin stopped handshake enabled s5 s6");
    assert.equal(
      namesIn(~0x3319b),
      "s3 atSpeed hardware commandError flashError standalone homingDone overTemperature overCurrent supplyVoltage encoder actionDone",
    );
    const numbers = Object.values(STATUS_BITS).map(({ bit }) => bit);
    assert.deepEqual(numbers, [0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 20, 21, 22, 24, 27]);
  });

  it("splits model and firmware, and keeps keys that the manual lacks", () => {
    assert.deepEqual(parseDevice("VSMD113_025T-1.0.008.170428"), {
      model: "VSMD113_025T",
      firmware: "1.0.008.170428",
    });
    assert.deepEqual(parseDevice("VSMD102-025T-1.0.008.161228"), {
      model: "VSMD102-025T",
      firmware: "1.0.008.161228",
    });
    const config = parseConfig("bdr=9600 cid=2 spd=1200 ...dmd=1 dar=10 cra=0.80 zsd=-1200.00 mode=x");
    assert.deepEqual(Object.fromEntries(config), {
      bdr: 9600,
      cid: 2,
      spd: 1200,
      dmd: 1,
      dar: 10,
      cra: 0.8,
      zsd: -1200,
      mode: "x",
    });
  });

  decoderSuite(() => new ReplyDecoder(), REPLIES);
});
