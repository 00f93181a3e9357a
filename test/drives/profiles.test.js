const assert = require("node:assert/strict");
const { readdirSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const Ajv = require("ajv");
const fc = require("fast-check");
const { SimulatedProfileDrive } = require("../../dist/lib/simulator/modbus-axis");
const {
  INVERTER_FIELDS,
  inverterFormOf,
  inverterProfile,
} = require("../../dist/nodes/axis/profile/inverter");
const { previewOf } = require("../../dist/nodes/axis/profile/preview");
const { profileOf } = require("../../dist/nodes/axis/profile/read");
const { readFields } = require("../../dist/nodes/settings/field");
const { bytes } = require("../support/bytes");
const { RELEASES } = require("../support/frozen");
const { useNodeRed } = require("../support/node-red");

const FOLDER = join(__dirname, "../../profiles");
const SHIPPED = readdirSync(FOLDER, { recursive: true }).filter((name) => /(?<!schema)\.json$/.test(name));
const json = (name) => JSON.parse(readFileSync(join(FOLDER, name), "utf8"));
const fitsSchema = new Ajv({ allowUnionTypes: true }).compile(json("schema.json"));

/** The profile with the value at a path replaced, or removed. */
function changed(profile, path, value) {
  const copy = structuredClone(profile);
  const parent = path.slice(0, -1).reduce((part, key) => part[key], copy);
  parent[path.at(-1)] = value;
  return JSON.stringify(copy);
}

function pathsIn(part, path = []) {
  const inner =
    typeof part === "object" ? Object.keys(part).flatMap((key) => pathsIn(part[key], [...path, key])) : [];
  return path.length > 0 ? [path, ...inner] : inner;
}

describe("a profile", () => {
  const [delta, leadshine] = [json("delta-vfd.json"), json("leadshine-rs.json")];
  const inDelta = (path, value) => changed(delta, path.split("."), value);
  const inLeadshine = (path, value) => changed(leadshine, path.split("."), value);

  it("that is shipped or was released opens, and fits the schema", () => {
    const released = RELEASES.flatMap(({ files, json }) =>
      files.filter((name) => name.startsWith("profile-")).map(json),
    );
    assert.ok(released.length > 0);
    for (const profile of [...SHIPPED.map(json), ...released]) {
      assert.equal(profileOf(JSON.stringify(profile)).name, profile.name);
      assert.ok(fitsSchema(profile), JSON.stringify(fitsSchema.errors));
    }
  });

  for (const [setting, expected] of [
    ["delta", /no built-in profile "delta". Write one of delta-vfd, leadshine-rs/],
    ['{"format": 1,\n"name": x}', /not valid JSON: look at line 2/],
    [`${"[".repeat(100_000)}{`, /not valid JSON/],
    ['{"vendor": "vsmd"}', /This is no profile/],
    [inDelta("description", "é".repeat(132_000)), /larger than 256 KiB/],
    [inDelta("format", 2), /"format" is 2, which this version cannot read/],
    [inDelta("commands.stop"), /"commands.stop" is missing. Add it/],
    [inDelta("commands.stop", []), /"commands.stop" must be a list of 1 to 16 entries/],
    [inDelta("commands.stop", [{}]), /"commands.stop\[0]" is empty/],
    [inDelta("commands.stop", [{ command: "0x12" }]), /"commands.stop" has the write that starts a motion/],
    [
      inDelta("commands.stop", [{ command: "12h" }]),
      /"commands.stop\[0].command" must be a number such as 18 or "0x12", not "12h"/,
    ],
    [inDelta("commands.stop", [{ command: "process.exit()" }]), /must be a number such as/],
    [inDelta("commands.stop", [{ command: 70_000 }]), /does not fit.*0 to 65535/],
    [inDelta("commands.stop", [{ comand: 1 }]), /names "comand", which is no row of "values"/],
    [inDelta("commands.stop", [{ command: 1, reset: 0 }]), /registers must follow each other/],
    [inDelta("commands.halt", []), /"commands.halt" is not known. Remove it, or write one of enable/],
    [inDelta("commands.reverse", delta.commands.forward), /"commands.reverse" is the same as "forward"/],
    [inDelta("commands.forward", [{ command: 18 }]), /"commands.forward" must write "speed"/],
    [inDelta("commands.forward.0.setFrequency", "signedSpeed"), /"speed.max" does not fit/],
    [
      inDelta("commands.enable", [{ command: 0 }]),
      /"status.enabled" is missing. Add it, because "commands.enable" needs it/,
    ],
    [inDelta("status", {}), /"status.moving" is missing/],
    [inDelta("status.moving.is", 4), /"status.moving.is" must be a whole number with no bits outside 0x3/],
    [
      inDelta("values.1.register", 400_001),
      /"values\[1].register" must be a whole number from 0 to 65535, not 400001/,
    ],
    [inDelta("values.1.bit", 3), /"values\[1].bit" does not go with this "type"/],
    [inDelta("values.1.name", "Command"), /"values\[1].name" is taken/],
    [inDelta("speed.min", 0.001), /"speed.min" would be written as 0/],
    [inDelta("speed.max", 700), /"speed.max" does not fit/],
    [
      JSON.stringify(delta).replace('"stop":[{', '"stop":[{"command":6,'),
      /Line 1 of the profile has "command" a second time/,
    ],
    [inLeadshine("stepsPerTurn"), /"stepsPerTurn" is missing/],
    [inLeadshine("ramps"), /"ramps" is missing/],
    [inLeadshine("status.position", "status"), /"status.position" must name a value of the type int32/],
    [inLeadshine("status.restartMarker", "mode"), /that no command writes/],
  ])
    it(`is refused: ${expected.source}`, () => {
      assert.throws(() => profileOf(setting), { code: "INVALID_CONFIG", message: expected });
    });

  it("with any part changed is refused, or else fits the schema and works", () => {
    const junk = [
      undefined,
      null,
      true,
      0,
      -1,
      0.5,
      3,
      1e9,
      "",
      "speed",
      "status",
      "constructor",
      [],
      [{}],
      {},
    ];
    const changes = fc
      .constantFrom(...SHIPPED.map(json))
      .chain((profile) =>
        fc.tuple(fc.constant(profile), fc.constantFrom(...pathsIn(profile)), fc.constantFrom(...junk)),
      );
    const check = (change) => {
      const text = changed(...change);
      let profile;
      try {
        profile = profileOf(text);
      } catch (error) {
        return assert.equal(error.code, "INVALID_CONFIG", error.stack);
      }
      assert.ok(fitsSchema(JSON.parse(text)), JSON.stringify(fitsSchema.errors));
      const drive = new SimulatedProfileDrive(1, profile);
      for (const frame of previewOf(profile, 1).flatMap(({ frames }) => frames))
        assert.ok(drive.receive(bytes(frame.bytes))[0][1] < 0x80, frame.bytes);
    };
    fc.assert(fc.property(changes, check), { numRuns: 3000 });
  });

  it("from the inverter's form has the frames of the manual, and opens in the form again", () => {
    const form = {
      ...{ name: "VFD", commandRegister: "0x2000", forward: "0x12", reverse: "0x22", stop: "0x11" },
      ...{ speedRegister: "0x2001", scale: "0.01", max: "425.5", statusRegister: "0x2101", runningMask: "3" },
    };
    const profile = JSON.stringify(inverterProfile(readFields(INVERTER_FIELDS, form).values));
    const frames = Object.fromEntries(
      previewOf(profileOf(profile), 1).map(({ command, frames }) => [command, frames.at(-1).bytes]),
    );
    assert.deepEqual(
      [frames.forward, frames.stop, frames.status],
      ["01 06 20 00 00 12 02 07", "01 06 20 00 00 11 42 06", "01 03 21 01 00 01 DF F6"],
    );
    assert.deepEqual(
      [inverterFormOf(JSON.parse(profile)).forward, inverterFormOf(delta)],
      ["0x12", undefined],
    );
  });

  describe("in a node", () => {
    const load = useNodeRed();

    it("has no default", async () => {
      const flow = await load([
        { id: "bus", type: "motion-serial-bus", transport: "simulated" },
        { id: "x", type: "modbus-axis", bus: "bus" },
      ]);
      assert.match(
        await flow.fails("x", { command: "run", speed: 5 }, "INVALID_CONFIG"),
        /"profile" is missing/,
      );
    });
  });
});
