const assert = require("node:assert/strict");
const { mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { DriveNotes } = require("../../dist/nodes/runtime/drive-notes");
const { bus, fromMsg, step, useCell } = require("../support/cell");
const { useNodeRed } = require("../support/node-red");
const { watchSimulations } = require("../support/simulated");

const nested = (depth) => Array.from({ length: depth }).reduce((inner) => [inner], 1);

describe("a drive in a subflow whose bus is a variable", () => {
  const load = useNodeRed();
  const seen = watchSimulations();
  const nodes = (settings) => [
    ...(settings ? [{ id: "bus", type: "motion-serial-bus", transport: "simulated", ...settings }] : []),
    ...[
      {
        id: "sub",
        type: "subflow",
        in: [{ wires: [{ id: "x" }] }],
        out: [0, 1].map((port) => ({ wires: [{ id: "x", port }] })),
      },
      { id: "x", z: "sub", type: "vsmd", bus: "${BUS}", wires: [] },
      {
        id: "i",
        type: "subflow:sub",
        env: [{ name: "BUS", type: "conf-type", value: "bus" }],
        wires: [["done"], ["aborted"]],
      },
    ],
  ];
  const withNeighbour = (settings) => [
    ...nodes(settings),
    { id: "y", type: "vsmd", bus: "bus", address: 2, wires: [] },
  ];

  for (const type of ["nodes", "flows"]) {
    it(`stops, and follows its bus, when only that is deployed as modified ${type}`, async () => {
      const flow = await load(withNeighbour({}));
      await flow.do("i", "enable");
      const move = flow.send("i", { payload: { command: "moveBy", distance: 100_000 } });
      await flow.clock.pass(500);
      const drives = [...seen.networks[0].devices];
      await flow.deploy(withNeighbour({ timeoutMs: 200 }), type);
      assert.equal((await flow.ends(move, "aborted")).motion.reason, "closed");
      assert.ok(drives.every((drive) => (drive.advance(), !drive.motor.isMoving)));
      await flow.do("i", "moveBy", { distance: 10 });
      await flow.clock.pass(1000);
      assert.match(flow.badges("y").at(-1).text, /disabled/);
      assert.deepEqual(
        [seen.networks.map(({ devices }) => devices.size), flow.logged("error")],
        [[0, 2], []],
      );
    });
  }

  it("refuses messages while its bus is wrong or gone, and comes back with it", async () => {
    const flow = await load(nodes({}));
    for (const [settings, cause] of [
      [{ baudRate: "fast" }, /baudRate/],
      [undefined, /bus is missing/],
    ]) {
      await flow.deploy(nodes(settings), "nodes");
      assert.match(await flow.fails("i", "status", "INVALID_CONFIG"), cause);
      await flow.deploy(nodes({}), "nodes");
      await flow.do("i", "status");
    }
  });
});

describe("a retained message", () => {
  const start = useCell();
  const retained = (topic, payload) => ({ topic: `cell/x/${topic}`, payload, retain: true });

  it("starts nothing on an axis that ignores them, by its node, a step or a broadcast", async () => {
    const { flow, restingAt, endings } = await start(
      bus("vsmd", { x: { ignoreRetained: true }, y: {}, all: { address: 0, ignoreRetained: true } }),
      step("both", "moveBy", { y: { distance: 100 }, x: { distance: 100 } }),
    );
    const tickets = [
      ...["moveBy", "run", "home", "disable", "setPosition"].map((name) =>
        flow.send("x", retained(name, "100")),
      ),
      flow.send("all", retained("moveBy", "100")),
      flow.send("both", retained("go")),
      flow.send("x", { payload: { command: "moveBy", distance: 7, queue: true }, retain: false }),
    ];
    assert.deepEqual(await restingAt(), [7, 0]);
    assert.deepEqual(endings(...tickets), [...Array(7).fill("retained"), "done"]);
  });

  it("still stops it, but no sequence goes on from that", async () => {
    const { flow, restingAt, endings } = await start(bus("vsmd", { x: { ignoreRetained: true } }));
    await flow.do("x", "run", { speed: 1000 });
    const stop = flow.send("x", retained("stop", ""));
    assert.notEqual((await restingAt())[0], "moving");
    assert.deepEqual([endings(stop), flow.logged("warn")], [["retained"], []]);
  });

  it("moves an axis from before that setting, which warns once", async () => {
    const { flow, restingAt } = await start(bus("vsmd", { x: {} }));
    for (let round = 0; round < 2; round++) await flow.ends(flow.send("x", retained("moveBy", "100")));
    assert.deepEqual([await restingAt(), flow.logged("warn").length], [[200], 1]);
  });
});

describe("a message that Node-RED cannot copy", () => {
  const start = useCell();
  const cell = () =>
    start(
      bus("vsmd", { x: { wires: [["done", "status"], ["aborted"], []] } }),
      step("step", "moveTo", { x: { position: fromMsg("payload") } }),
    );

  it("is refused for arguments that are too deep or too many, and reaches the Catch node", async () => {
    const { flow } = await cell();
    const text = `{"command": "moveTo", "position": ${"[".repeat(5000)}${"]".repeat(5000)}}`;
    for (const [id, payload] of [
      ["x", JSON.parse(text)],
      ["x", text],
      ["x", { command: "raw", data: Array(10_001).fill(0) }],
      ["step", nested(5000)],
    ])
      assert.match(
        await flow.fails(id, payload, "INVALID_ARGUMENT"),
        /more than 16 levels deep, or have more than 10000/,
      );
    await flow.fails("x", nested(5000), "UNKNOWN_COMMAND");
  });

  it("is carried out if the depth is elsewhere, and keeps all else", async () => {
    const { flow } = await cell();
    const circle = {};
    circle.self = circle;
    const req = { deep: nested(5000) };
    const extras = { deep: nested(5000), map: new Map([[1, nested(5000)]]), kept: nested(400), circle, req };
    for (const [payload, end] of [
      [{ command: "moveBy", distance: 5 }, "done"],
      [{ command: "stop", junk: nested(5000) }, "done"],
      ["fly", "UNKNOWN_COMMAND"],
    ]) {
      const ended = await flow.ends(flow.send("x", { payload, ...extras }), end);
      assert.deepEqual([ended.deep, ended.map, ended.kept, ended.circle], [null, null, nested(400), circle]);
      assert.equal(ended.req, req);
    }
  });

  it("ends Node-RED neither by being frozen nor by a property that throws", async () => {
    const { flow, restingAt } = await cell();
    const trap = () => Object.defineProperty({}, "trap", { enumerable: true, get: assert.fail });
    flow.node("x").receive(Object.freeze({ _msgid: "1", payload: { command: "moveBy", distance: 5 } }));
    flow.node("x").receive(Object.freeze({ _msgid: "2", payload: "fly" }));
    flow.node("x").receive({ payload: "fly", inner: trap() });
    flow.node("x").receive(Object.assign(trap(), { payload: "fly" }));
    assert.deepEqual(await restingAt(), [5]);
    assert.deepEqual(
      flow.ended.slice(-3).map(({ end }) => end),
      ["UNKNOWN_COMMAND", "UNKNOWN_COMMAND", "done"],
    );
    assert.match(flow.logged("error").join(), /Node-RED could not pass that on/);
  });
});

describe("the notes on drives", () => {
  let folder, path, warnings;
  const open = () => new DriveNotes(folder).of("drive", { warn: (line) => warnings.push(line) });
  beforeEach(() => {
    folder = mkdtempSync(join(tmpdir(), "motion-"));
    path = join(folder, "motion", "drives.json");
    warnings = [];
  });
  afterEach(() => rmSync(folder, { recursive: true }));

  it("outlast the process, and are written only when they change", async () => {
    const notes = open();
    await notes.set({ ownSpeed: 1600 });
    const { ino } = statSync(path);
    await notes.set({ ownSpeed: 1600 });
    assert.deepEqual([statSync(path).ino, open().get("ownSpeed")], [ino, 1600]);
    await notes.set({ ownSpeed: undefined });
    assert.deepEqual([JSON.parse(readFileSync(path)), warnings], [{ format: 1, drives: {} }, []]);
  });

  it("warn once of a folder that cannot be written", async () => {
    writeFileSync(join(folder, "motion"), "");
    const notes = open();
    for (const speed of [1600, 3200]) await notes.set({ ownSpeed: speed });
    assert.deepEqual([notes.get("ownSpeed"), warnings.length], [3200, 1]);
  });

  for (const [text, isKept] of [
    ["", false],
    ["null", false],
    ['{"format": 1, "drives": {"drive": 5}}', false],
    ['{"format": 2, "drives": {"drive": {"ownSpeed": 5}}}', true],
  ]) {
    it(`warn of the file '${text}', and ${isKept ? "leave it alone" : "replace it"}`, async () => {
      mkdirSync(join(folder, "motion"));
      writeFileSync(path, text);
      const notes = open();
      assert.equal(notes.get("ownSpeed"), undefined);
      await notes.set({ ownSpeed: 1600 });
      assert.deepEqual([readFileSync(path, "utf8") === text, warnings.length], [isKept, 1]);
    });
  }
});
