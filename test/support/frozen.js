const assert = require("node:assert/strict");
const { mkdirSync, readdirSync, readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { SimulatedHanstar } = require("../../dist/lib/simulator/hanstar");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { SimulatedRoboModule } = require("../../dist/lib/simulator/robomodule");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const CHANGED_FRAMES = require("../system/frames.json");
const { VENDORS } = require("./vendors");

const FOLDER = join(__dirname, "../frozen");

/** The folders of test/frozen. */
const RELEASES = readdirSync(FOLDER)
  .filter((name) => !name.endsWith(".md"))
  .map((name) => {
    const bytes = (file) => readFileSync(join(FOLDER, name, file));
    return { name, files: readdirSync(join(FOLDER, name)), bytes, json: (file) => JSON.parse(bytes(file)) };
  });

/** The drives that the frozen flows were written for, by the variable that names their port. `heard` has the frames of each bus. */
function frozenDrives() {
  const heard = {};
  const listen = (bus, type, drive, isPoll = VENDORS[type].isRead) => {
    heard[bus] = [];
    const receive = (data) => {
      const text = VENDORS[type].show(data);
      if (!isPoll(text)) heard[bus].push(text);
      return drive.receive(data);
    };
    return { receive, collect: () => drive.collect() };
  };
  const isPing = (text) => /^..F#/.test(text);
  const stepper = new SimulatedModbusStepper(7);
  stepper.quirks.doneBitInverted = true;
  const echoed = listen("rs485", "vsmd", new SimulatedVsmd(3));
  const servo = Object.assign(new SimulatedRoboModule({ group: 2, address: 3 }), { countsPerRev: 4000 });
  const drives = {
    RS485_PATH: { receive: (chunk) => [chunk, ...echoed.receive(chunk)] },
    MODBUS_PORT: listen("modbus", "modbus-stepper", stepper),
    RS232_PORT: listen("rs232", "vsmd", new SimulatedVsmd(null)),
    MODBUS_TCP_PORT: new SimulatedModbusStepper(4),
    SLCAN_PATH: listen("slcan", "hanstar", new SimulatedHanstar(0xc2)),
    SEEED_PATH: listen("seeed", "robomodule", new SimulatedRoboModule({ group: 0, address: 1 }), isPing),
    GATEWAY_PORT: listen("gateway", "robomodule", servo, isPing),
  };
  return { drives, heard };
}

function placePoints({ files, bytes }, userDir) {
  const folder = join(userDir, "motion", "points");
  mkdirSync(folder, { recursive: true });
  for (const file of files.filter((name) => name.startsWith("points-")))
    writeFileSync(join(folder, file.replace("points-", "")), bytes(file));
}

/** A later release may add fields to the objects in a list, as `time` to a lock's causes. */
function asReleased(actual, released) {
  if (!Array.isArray(actual) || !Array.isArray(released)) return actual;
  const known = (each, index) => Object.keys(released[index] ?? each).map((name) => [name, each[name]]);
  return actual.map((each, index) =>
    each?.constructor === Object ? Object.fromEntries(known(each, index)) : each,
  );
}

/** Defines a test for each frozen flow. `connect` is given the drives, and gives the value of each variable. */
function playFrozenFlows(load, connect) {
  for (const release of RELEASES.filter(({ json }) => json("messages.json").length > 0)) {
    it(`of format ${release.name} gives the same frames and endings`, async () => {
      let heard, drives;
      const flow = await load(release.json("flow.json"), async (userDir) => {
        ({ drives, heard } = frozenDrives());
        Object.assign(process.env, await connect(drives));
        placePoints(release, userDir);
      });
      for (const [index, entry] of release.json("messages.json").entries()) {
        const { node, message, end, payload = {} } = entry;
        const frames = { ...entry.frames, ...CHANGED_FRAMES[release.name]?.[index]?.frames };
        const what = `${node} ${JSON.stringify(message)}`;
        for (const list of Object.values(heard)) list.length = 0;
        const ticket = flow.send(node, message);
        if (end === null) continue;
        const ended = await flow.ends(ticket, end);
        for (const [bus, expected] of Object.entries(frames)) {
          // A frame that nothing answers may still be on its way.
          await flow.clock.until(() => heard[bus].length >= expected.length, 5000).catch(() => {});
          assert.deepEqual(heard[bus], expected, `${what} gave ${heard[bus].join(", ")}`);
        }
        for (const [name, value] of Object.entries(payload))
          assert.deepEqual(asReleased(ended.payload[name], value), value, `${name} of ${what}`);
      }
    });
  }
}

module.exports = { playFrozenFlows, RELEASES };
