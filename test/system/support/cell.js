// A machine with a door and two VSMD drives, whose far end the test holds.

const assert = require("node:assert/strict");
const { SimulatedVsmd } = require("../../../dist/lib/simulator/vsmd/drive");
const { example } = require("../../support/examples");
const { runNodeRed } = require("./browser");
const { onSerialPort } = require("./far-end");
const { onHttp, placed, poster, TAB } = require("./on-http");

const DASHBOARD = example("Operator panel/FlowFuse Dashboard").filter(({ type }) =>
  /^ui-(base|theme|page|group)$/.test(type),
);
const POINTS = { p1: { X: 5 }, a: { X: 10, Y: 10 }, b: { X: 20, Y: 10 } };

/** `changes` has settings by the ids of the nodes. The machine is ready and homed, with points and the grid "tray". */
async function startCell(bench, changes = {}, more = []) {
  const { near, far } = await bench.cable();
  const [x, y] = [new SimulatedVsmd(1), new SimulatedVsmd(2)];
  await onSerialPort(bench, far, { receive: (chunk) => [x, y].flatMap((drive) => drive.receive(chunk)) });
  const axis = (id, address) => ({
    ...{
      id,
      type: "vsmd",
      name: id.toUpperCase(),
      bus: "bus",
      address,
      machine: "cell",
      x: 600,
      y: 60 * address,
    },
    ...{ unit: "mm", stepsPerUnit: 100, speed: 40, min: -100, max: 100 },
  });
  const nodes = [
    TAB,
    { id: "cell", type: "motion-machine", name: "Cell", interlocks: ["door"], stopOnFault: false },
    { id: "bus", type: "motion-serial-bus", path: near, baudRate: 115_200, timeoutMs: 100 },
    ...[axis("x", 1), axis("y", 2), { id: "control", type: "motion-control", machine: "cell" }].flatMap(
      onHttp,
    ),
    placed({ id: "door-in", type: "http in", url: "/door", method: "post" }, [["door-level", "x-out"]]),
    placed(
      {
        id: "door-level",
        type: "change",
        rules: [{ t: "set", p: "payload", pt: "msg", to: "payload.on", tot: "msg" }],
      },
      [["door"]],
    ),
    placed({ id: "door", type: "motion-input", machine: "cell", input: "door" }),
    placed({ id: "panel", type: "ui-motion-panel", machine: "cell", group: "panel-group" }),
    ...DASHBOARD,
    ...more,
  ];
  const red = await runNodeRed(
    bench,
    nodes.map((node) => ({ ...node, ...changes[node.id] })),
  );
  const post = poster(red);
  const control = (command, values) => post("control", { command, ...values });
  await post("door", { on: true });
  for (const command of ["unlock", "enable", "home"])
    assert.equal((await control(command)).code, undefined, red.log());
  await control("setPoints", { points: POINTS });
  await control("setGrid", { point: "tray", corners: "a,b,a", columns: 3, rows: 1 });
  const positions = async () =>
    (await Promise.all(["x", "y"].map((id) => post(id, { command: "status" })))).map(
      ({ position }) => position,
    );
  return { red, post, control, positions, drives: { x, y }, panelUrl: `${red.url}/dashboard/panel` };
}

/** Gives the function that takes the commands which a page has sent since the last call. The page is loaded again. */
async function recordCommands(page) {
  await page.addInitScript(() => {
    globalThis.sent = [];
    for (const { prototype } of [globalThis.WebSocket, globalThis.XMLHttpRequest]) {
      const { send } = prototype;
      prototype.send = function (data) {
        for (const [, name] of String(data).matchAll(/"command":"(\w+)"/g))
          globalThis.sent.push(/"speed":0\b/.test(data) ? "release" : name);
        return send.call(this, data);
      };
    }
  });
  await page.reload();
  return () => page.evaluate("sent.splice(0)");
}

module.exports = { recordCommands, startCell };
