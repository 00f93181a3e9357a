const assert = require("node:assert/strict");
const { PARAMETERS } = require("../../dist/lib/protocols/vsmd/parameters");
const { differences, makeBackup, readBackup } = require("../../dist/nodes/commissioning/backup");
const { eachVendor } = require("../support/rig");

const BACKUP = { format: 1, vendor: "vsmd", values: { bdr: 115_200, cid: 3, acc: 1200.5, crn: 0.8 } };
const TEXT = JSON.stringify(BACKUP, null, 2);
const read = (content) => readBackup(Buffer.from(content), "vsmd", PARAMETERS);

const PROBLEMS = {
  json: /not valid JSON/,
  shape: /no parameter backup/,
  format: /the format 2/,
  vendor: /is for "hanstar"/,
  name: /no writable parameter/,
  twice: /twice/,
  value: /but it takes/,
  size: /too large/,
  comma: /ends in a comma/,
  thousands: /could mean/,
};

describe("a parameter backup", () => {
  it("reads the same after a Windows editor has saved it", () => {
    const crlf = TEXT.replaceAll("\n", "\r\n");
    const utf16 = [crlf, `\ufeff${crlf}`].map((text) => Buffer.from(text, "utf16le"));
    for (const content of [
      TEXT,
      crlf,
      `\ufeff${crlf}`,
      ...utf16,
      ...utf16.map((bytes) => Buffer.from(bytes).swap16()),
    ])
      assert.deepEqual(read(content), BACKUP);
  });

  for (const [what, content, problem] of [
    ["an empty file", "", "json"],
    ["one that is cut short", TEXT.slice(0, -8), "json"],
    ["a decimal comma", TEXT.replace("0.8", "0,8"), "json"],
    ["a flow", "[]", "shape"],
    ["one without values", JSON.stringify({ ...BACKUP, values: {} }), "shape"],
    ["a later format", TEXT.replace('"format": 1', '"format": 2'), "format"],
    ["another vendor's", TEXT.replace("vsmd", "hanstar"), "vendor"],
    ["an unknown name", TEXT.replace("crn", "crx"), "name"],
    ["a name given twice", TEXT.replace('"acc"', '"crn": 8, "acc"'), "twice"],
    ["a value out of range", TEXT.replace("0.8", "80"), "value"],
    ["a blank value", TEXT.replace("0.8", '""'), "value"],
    ["a null", TEXT.replace("0.8", "null"), "value"],
    ["a huge file", TEXT + " ".repeat(70_000), "size"],
  ])
    it(`refuses ${what}`, () => assert.throws(() => read(content), PROBLEMS[problem]));

  it("takes names and values as setParams does", () => {
    const values = { CRN: "0.5", "crh ": 0.25, pae: true, osv: "off" };
    assert.deepEqual(read(JSON.stringify({ ...BACKUP, values })).values, {
      crn: 0.5,
      crh: 0.25,
      pae: 1,
      osv: 0,
    });
  });

  for (const [what, content, problem, line] of [
    ["a comma after the last value", TEXT.replace("0.8", "0.8,"), "comma", 8],
    ["a missing comma", TEXT.replace("3,", "3").replaceAll("\n", "\r\n"), "json", 7],
    ["a name twice, in two spellings", TEXT.replace('"acc"', '"CRN": 1, "acc"'), "twice", 8],
    ["a value out of range", TEXT.replace("1200.5", "-1"), "value", 7],
    ["a point that may mark thousands", TEXT.replace("1200.5", "2.000"), "thousands", 7],
    ["the same in quotation marks", TEXT.replace("1200.5", '"1.250"'), "thousands", 7],
  ])
    it(`names the line of ${what}`, () =>
      assert.throws(
        () => read(content),
        ({ message }) => PROBLEMS[problem].test(message) && new RegExp(`line ${line}\\b`, "i").test(message),
      ));

  it("takes three decimals where a thousand times as much is impossible", () => {
    assert.equal(read(TEXT.replace("0.8", '"2.000"')).values.crn, 2);
  });

  it("differs only where the drive does, and marks the address and the baud rate", () => {
    const rows = differences(BACKUP, PARAMETERS, { bdr: 9600, cid: 1, crn: 0.800000012 });
    assert.deepEqual(
      rows.map(({ parameter, actual, isConnection }) => [parameter.name, actual, isConnection]),
      [
        ["bdr", 9600, true],
        ["cid", 1, true],
        ["acc", undefined, false],
      ],
    );
  });

  it("leaves out, by name, what could not be written again", () => {
    const { backup, leftOut } = makeBackup("vsmd", PARAMETERS, { crn: 0.8, elns: 0, dmd: 1, ez: null });
    assert.deepEqual([backup.values, leftOut], [{ crn: 0.8 }, ["elns"]]);
  });
});

eachVendor("a backup", ({ vendor, start }) => {
  const change = {
    vsmd: { mcs: 2, crn: 1.25 },
    "modbus-stepper": { speed: 70_000 },
    hanstar: { currentA: 0.35, reverseDirection: 1 },
  }[vendor.type];
  if (!change) return;

  it("makes a replacement drive the same, whatever the first was doing", async () => {
    const { rig, axis } = await start();
    const table = axis.device.target.drive.capabilities.parameters;
    await axis.do("setParams", { params: change });
    await axis.do("moveBy", { distance: 77, speed: 555 });
    const { backup, leftOut } = makeBackup(vendor.type, table, await axis.do("getParams"));
    const file = readBackup(Buffer.from(JSON.stringify(backup)), vendor.type, table);

    const replacement = rig.add({ address: vendor.firstAddress + 1 });
    const rows = differences(file, table, await replacement.do("getParams")).filter(
      ({ isConnection }) => !isConnection,
    );
    assert.deepEqual(
      [Object.fromEntries(rows.map(({ parameter, wanted }) => [parameter.name, wanted])), leftOut],
      [change, []],
    );
  });
});
