const assert = require("node:assert/strict");
const { mkdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { SimulatedHanstar } = require("../../dist/lib/simulator/hanstar");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { SimulatedRoboModule } = require("../../dist/lib/simulator/robomodule");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { RELEASES } = require("../support/frozen");
const { useNodeRed } = require("../support/node-red");
const { VENDORS } = require("../support/vendors");
const CHANGED_FRAMES = require("./frames.json");
const { answerOn, asGateway, asModbusGateway, behindPythonCan, onSerialPort } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");

/** The machine that the frozen flows were written for. `heard` has the frames that each bus has carried. */
async function buildMachine(bench) {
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
  const serve = async (onSocket) => String((await bench.serve(onSocket)).port);
  const [rs485, slcan, seeed] = await Promise.all(
    ["rs485", "slcan", "seeed"].map((name) => bench.cable(name)),
  );

  const x = listen("rs485", "vsmd", new SimulatedVsmd(3));
  await onSerialPort(bench, rs485.far, { receive: (chunk) => [chunk, ...x.receive(chunk)] });
  const stepper = new SimulatedModbusStepper(7);
  stepper.quirks.doneBitInverted = true;
  const [y, solo] = [
    listen("modbus", "modbus-stepper", stepper),
    listen("rs232", "vsmd", new SimulatedVsmd(null)),
  ];
  await behindPythonCan(bench, "slcan", slcan.far, listen("slcan", "hanstar", new SimulatedHanstar(0xc2)));
  const p = new SimulatedRoboModule({ group: 0, address: 1 });
  await behindPythonCan(bench, "seeedstudio", seeed.far, listen("seeed", "robomodule", p, isPing));
  const r = Object.assign(new SimulatedRoboModule({ group: 2, address: 3 }), { countsPerRev: 4000 });

  const variables = {
    RS485_PATH: rs485.near,
    SLCAN_PATH: slcan.near,
    SEEED_PATH: seeed.near,
    MODBUS_PORT: await serve((socket) => answerOn(socket, y)),
    RS232_PORT: await serve((socket) => answerOn(socket, solo)),
    MODBUS_TCP_PORT: await serve(asModbusGateway(new SimulatedModbusStepper(4))),
    GATEWAY_PORT: await serve(asGateway(bench, listen("gateway", "robomodule", r, isPing))),
  };
  Object.assign(process.env, variables);
  bench.defer(() => Object.keys(variables).forEach((name) => delete process.env[name]));
  return heard;
}

function placePoints({ files, bytes }, userDir) {
  const folder = join(userDir, "motion", "points");
  mkdirSync(folder, { recursive: true });
  for (const file of files.filter((name) => name.startsWith("points-")))
    writeFileSync(join(folder, file.replace("points-", "")), bytes(file));
}

describe("a frozen flow", () => {
  const load = useNodeRed({ realTime: true });
  const bench = useBench();

  for (const release of RELEASES.filter(({ json }) => json("messages.json").length > 0)) {
    it(`of format ${release.name} gives the same frames and endings`, async () => {
      const heard = await buildMachine(bench());
      const flow = await load(release.json("flow.json"), (userDir) => placePoints(release, userDir));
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
          await clock.until(() => heard[bus].length >= expected.length, 5000).catch(() => {});
          assert.deepEqual(heard[bus], expected, `${what} gave ${heard[bus].join(", ")}`);
        }
        for (const [name, value] of Object.entries(payload))
          assert.deepEqual(ended.payload[name], value, `${name} of ${what}`);
      }
    });
  }
});
