const assert = require("node:assert/strict");
const { mkdirSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { bus, machine, step, useCell } = require("../support/cell");

const IN_CELL = { machine: "cell", stepsPerUnit: 10, speed: 400 };
const CORNERS = { a1: { X: 10, Y: 20 }, a3: { X: 50, Y: 22 }, b1: { X: 9, Y: 50 } };

describe("points", () => {
  const load = useCell();
  const nodesWith = (more = [], settings) => [
    ...machine(settings),
    ...bus("vsmd", { x: IN_CELL, loose: {} }),
    ...bus("modbus-stepper", { y: IN_CELL }),
    ...bus("hanstar", { z: IN_CELL }),
    ...bus("robomodule", { r: { ...IN_CELL, modulo: 360 } }),
    ...more,
  ];

  async function start(...more) {
    const cell = await load(nodesWith(more));
    const { flow, motor } = cell;
    const control = (command, values) => flow.do("control", command, values);
    const places = () => ["x", "y", "z", "r"].map((id) => motor(id).position / 10);
    return { ...cell, control, places, path: join(flow.userDir, "motion/points/cell.json") };
  }

  async function withTray(...more) {
    const cell = await start(
      step("next", "goTo", { x: { point: "tray", cell: "next" }, y: { point: "Tray", cell: "next" } }),
      ...more,
    );
    await cell.control("setPoints", { points: CORNERS });
    await cell.control("setGrid", { point: "tray", corners: ["a1", "A3", "b1"], columns: 3, rows: 2 });
    const next = async (end) => (await cell.flow.ends(cell.flow.send("next", {}), end)).motion;
    return { ...cell, next };
  }

  it("are taught and gone to by an axis, a step and the machine, on every drive", async () => {
    const { flow, control, places } = await start(
      step("teach", "teach", { x: { point: "取料" }, y: { point: "取料" } }),
      step("go", "goTo", { x: { point: "取料", offset: -2 }, y: { point: "取料" } }, { together: true }),
    );
    for (const [id, position] of Object.entries({ x: 12.5, y: -7, z: 3, r: 350 }))
      await flow.do(id, "moveTo", { position });
    await control("teach", { point: "Park" });
    await flow.do("x", "moveTo", { position: 40 });
    await flow.ends(flow.send("teach", {}));
    await flow.ends(flow.send("z", { topic: "teach", payload: "取料" }));
    await flow.ends(flow.send("x", { topic: "teach", payload: "home" }));
    assert.deepEqual(await control("getPoints"), {
      Park: { X: 12.5, Y: -7, Z: 3, R: 350 },
      取料: { X: 40, Y: -7, Z: 3 },
      home: { X: 40 },
    });
    for (const id of "xyzr") await flow.do(id, "moveTo", { position: 90 });
    await flow.ends(flow.send("go", {}));
    assert.deepEqual(places(), [38, -7, 90, 90]);
    await flow.ends(flow.send("control", { topic: "goTo", payload: "home" }));
    assert.deepEqual(places(), [40, -7, 90, 90]);
    await control("goTo", { point: " park", direction: "positive", speed: 300 });
    assert.deepEqual(places(), [12.5, -7, 3, 350]);
  });

  it("are looked up in the turn of the move", async () => {
    const { flow, places } = await start();
    await flow.do("x", "moveTo", { position: 20 });
    flow.send("x", { topic: "teach", payload: 7 });
    flow.send("x", { topic: "moveTo", payload: 0 });
    await flow.do("x", "goTo", { point: "7", queue: true });
    assert.equal(places()[0], 20);
  });

  it("refuse what is in doubt, and move nothing", async () => {
    const { flow, control, places } = await withTray();
    const refused = async (id, payload, code, cause) =>
      assert.match(await flow.fails(id, payload, code), cause);
    const goTo = (point, more) => ({ command: "goTo", point, ...more });
    await refused(
      "control",
      goTo("nowhere"),
      "INVALID_ARGUMENT",
      /no point "nowhere". The machine has a1, a3, b1, tray/,
    );
    await refused("z", goTo("a1"), "INVALID_ARGUMENT", /no position for "Z", only for X, Y/);
    await refused("x", goTo("a1", { cell: 1 }), "INVALID_ARGUMENT", /only a grid has cells/);
    await refused("x", goTo("tray"), "INVALID_ARGUMENT", /has cells/);
    await refused("x", goTo("tray", { cell: "same" }), "INVALID_ARGUMENT", /No cell/);
    for (const cell of [0, 7]) await refused("control", goTo("tray", { cell }), "OUT_OF_RANGE", /1 to 6/);
    await refused("control", goTo("a1", { offset: 1 }), "INVALID_ARGUMENT", /no argument "offset"/);
    await refused("loose", goTo("a1"), "UNSUPPORTED", /kept by a machine/);
    await refused(
      "control",
      { command: "deletePoint", point: "a3" },
      "INVALID_ARGUMENT",
      /corner of the grid/,
    );
    await refused("x", { command: "teach", point: "tray" }, "INVALID_ARGUMENT", /is a grid/);
    await refused(
      "control",
      { command: "setGrid", point: "g", corners: "a1,a1,b1", columns: 2, rows: 2 },
      "INVALID_ARGUMENT",
      /same point/,
    );
    await refused(
      "x",
      goTo("tray", { cell: "next", until: "s1" }),
      "INVALID_ARGUMENT",
      /does not get to its cell/,
    );
    await refused(
      "control",
      { command: "setPoints", points: { a1: { Y: 7 } } },
      "INVALID_ARGUMENT",
      /needs a position for "X"/,
    );
    await flow.do("x", "disable");
    await flow.do("x", "enable");
    await refused("control", goTo("a1"), "NOT_HOMED", /X: goTo needs a homed axis/);
    await refused("control", { command: "teach", point: "a1" }, "NOT_HOMED", /X: teach needs/);
    await control("stop");
    await refused("y", goTo("a1"), "LOCKED", /locked/);
    assert.deepEqual([places(), await control("getPoints")], [[0, 0, 0, 0], CORNERS]);
    await control("unlock");
    await flow.do("y", "run", { speed: 100 });
    await refused("y", { command: "teach", point: "a1" }, "BUSY", /at rest/);
  });

  it("are set all or not at all, up to 10,000", async () => {
    const { flow, control } = await start();
    const set = (points, code) => flow.fails("control", { command: "setPoints", points }, code);
    for (const bad of [{ X: "1,5" }, { W: 1 }, {}, 5, { X: 1, x: 2 }, { X: null }])
      await set({ good: { X: 1 }, bad }, "INVALID_ARGUMENT");
    await set({ twin: { X: 1 }, TWIN: { X: 2 } }, "INVALID_ARGUMENT");
    assert.deepEqual(await control("getPoints"), {});
    const odd = JSON.parse('{"__proto__": {"X": 1}, "constructor": {"Y": 2}}');
    await control("setPoints", { points: odd });
    assert.deepEqual(await control("getPoints"), odd);
    const many = Object.fromEntries(
      Array.from({ length: 9998 }, (_, index) => [`p${index}`, { x: index, y: "2", z: 3, r: 4 }]),
    );
    await control("setPoints", { points: many });
    assert.match(await flow.fails("x", { command: "teach", point: "more" }, "OUT_OF_RANGE"), /at most 10000/);
    await flow.do("x", "teach", { point: "p5" });
    assert.deepEqual((await control("getPoints")).p5, { X: 0, Y: 2, Z: 3, R: 4 });
  });

  it("make a grid that is worked off row by row, until it is full", async () => {
    const { flow, control, places, next } = await withTray();
    const visited = [];
    for (let count = 0; count < 6; count++)
      visited.push([(await next()).cell.isLast, ...places().slice(0, 2)]);
    assert.deepEqual(visited, [
      [false, 10, 20],
      [false, 30, 21],
      [false, 50, 22],
      [false, 9, 50],
      [false, 29, 51],
      [true, 49, 52],
    ]);
    assert.deepEqual([(await next("aborted")).reason, places()], ["full", [49, 52, 0, 0]]);
    await control("resetGrid", { point: "tray", cell: 5 });
    await flow.do("x", "moveTo", { position: 70 });
    await flow.do("x", "teach", { point: "a3" });
    assert.deepEqual(
      [(await next()).cell, places()],
      [{ number: 5, column: 2, row: 2, isLast: false }, [39, 51, 0, 0]],
    );
    await control("goTo", { point: "tray", cell: 1 });
    await control("goTo", { point: "tray", cell: "same" });
    assert.deepEqual([places(), (await control("getGrids")).tray.taken], [[39, 51, 0, 0], 5]);
  });

  it("skip no cell for a stop on the way, and give none twice to a queue", async () => {
    const { flow, clock, next, endings } = await withTray();
    const stopped = flow.send("next", {});
    await clock.pass(100);
    await flow.do("y", "stop");
    assert.deepEqual([endings(stopped), (await next()).cell.number], [["stopped"], 1]);
    const payload = { command: "goTo", point: "tray", cell: "next", queue: true };
    const tickets = Array.from({ length: 7 }, () => flow.send("control", { payload }));
    await clock.pass(30_000);
    const cells = tickets.map((ticket) => flow.endsOf(ticket)[0].message.motion);
    assert.deepEqual(
      cells.map(({ cell, reason }) => reason ?? cell.number),
      [2, 3, 4, 5, 6, "full", "full"],
    );
  });

  it("keep a reset that comes on the way to a cell, and are full in a new shape", async () => {
    const { flow, clock, control, next } = await withTray();
    await control("resetGrid", { point: "tray", cell: 6 });
    const ticket = flow.send("next", {});
    await clock.pass(100);
    await control("resetGrid", { point: "tray" });
    assert.deepEqual([(await flow.ends(ticket)).motion.cell.number, (await next()).cell.number], [6, 1]);
    await control("setGrid", { point: "tray", corners: "a1,a3,b1", columns: 2, rows: 3 });
    assert.equal((await next("aborted")).reason, "full");
  });

  it("make a grid across the zero of a rotary axis only where its way is plain", async () => {
    const { flow, control } = await start();
    const middle = { command: "goTo", point: "arc", cell: 2 };
    const span = (from, to) => control("setPoints", { points: { from: { R: from }, to: { R: to } } });
    await span(340, 20);
    await control("setGrid", { point: "arc", corners: "from,to,from", columns: 3, rows: 1 });
    assert.match(await flow.fails("r", middle, "OUT_OF_RANGE"), /which way round/);
    for (const [from, to, position] of [
      [340, 390, 5],
      [359.9, 0.3, 0.1],
    ]) {
      await span(from, to);
      assert.equal((await flow.do("r", "goTo", middle)).position, position);
    }
  });

  it("are gone to as the commands before have left them, or not at all", async () => {
    const { flow, control, places } = await withTray();
    const goTo = (point) => flow.send("control", { payload: { command: "goTo", point, queue: true } });
    flow.send("control", { payload: { command: "setPoints", points: { a1: { X: 50, Y: 5, Z: 7 } } } });
    await flow.ends(goTo("a1"));
    flow.send("control", { topic: "teach", payload: "new" });
    await flow.ends(goTo("new"));
    assert.deepEqual(places(), [50, 5, 7, 0]);
    await flow.do("x", "pause");
    const waiting = goTo("a3");
    await control("setPoints", { points: { a3: { X: 1, Y: 2, Z: 3 } } });
    await flow.do("x", "resume");
    assert.match((await flow.ends(waiting, "INVALID_ARGUMENT")).error.message, /has got another axis/);
    assert.deepEqual(places(), [50, 5, 7, 0]);
  });

  it("are not taught by half when one axis has no position", async () => {
    const { flow, control, drives } = await withTray();
    drives.y.quirks.counterFollows = false;
    for (const id of "xy") await flow.do(id, "moveTo", { position: 30 });
    await flow.fails("control", { command: "teach", point: "a1" }, "UNSUPPORTED");
    assert.deepEqual(await control("getPoints"), CORNERS);
  });

  it("leave a pause a pause, whatever the topic", async () => {
    const { flow } = await start();
    assert.equal(
      (await flow.ends(flow.send("x", { topic: "goTo", payload: "pause" }))).payload.state,
      "paused",
    );
  });

  it("end a queue at a name that is not there", async () => {
    const { flow, endings, restingAt } = await withTray();
    const tickets = ["a1", "a2", "a3"].map((point) =>
      flow.send("control", { payload: { command: "goTo", point, queue: true } }),
    );
    await restingAt();
    assert.deepEqual(endings(...tickets), ["done", "INVALID_ARGUMENT", "stopped"]);
  });

  it("outlast a deploy and a new name of the machine, with the next cell", async () => {
    const { flow, control, next } = await withTray();
    await next();
    await flow.deploy(nodesWith([], { name: "Other" }));
    assert.deepEqual([await control("getPoints"), (await control("getGrids")).tray.taken], [CORNERS, 1]);
  });

  const BAD_FILES = {
    "cut off": '{"format": 1, "points": [{"name": "a", "posi',
    empty: "",
    newer: '{"format": 2, "points": [], "grids": []}',
    "with a position that is no number":
      '{"format": 1, "points": [{"name": "a", "positions": {"X": "1"}}], "grids": []}',
    "with a name twice":
      '{"format": 1, "points": [{"name": "a", "positions": {}}, {"name": "A", "positions": {}}], "grids": []}',
    "with a grid without corners":
      '{"format": 1, "points": [], "grids": [{"name": "g", "corners": ["a", "b", "c"], "columns": 2, "rows": 2}]}',
  };
  for (const [what, text] of Object.entries(BAD_FILES)) {
    it(`in a file that is ${what} are reported, and left alone`, async () => {
      const { flow, control, path } = await start();
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text);
      await flow.deploy(nodesWith());
      assert.match(flow.logged("error").join(), /cell\.json cannot be used.*left as it is/);
      await flow.fails("x", { command: "teach", point: "a" }, "NOT_SAVED");
      await flow.fails("control", { command: "setPoints", points: { a: { X: 1 } } }, "NOT_SAVED");
      await flow.fails("x", { command: "goTo", point: "a" }, "INVALID_CONFIG");
      await flow.do("x", "moveBy", { distance: 1 });
      assert.equal(readFileSync(path, "utf8"), text);
      rmSync(path);
      await flow.do("x", "teach", { point: "a" });
      assert.deepEqual(await control("getPoints"), { a: { X: 1 } });
    });
  }

  it("that cannot be written are not used either", async () => {
    const { flow, control, path } = await withTray();
    mkdirSync(`${path}.new`);
    assert.match(await flow.fails("control", { command: "teach", point: "a1" }, "NOT_SAVED"), /Cannot write/);
    assert.deepEqual(await control("getPoints"), CORNERS);
  });

  it("are not gone to from the sidebar after a pause", async () => {
    const { flow, clock, control, restingAt } = await withTray();
    await control("pause");
    const answer = await clock.run(
      flow.sidebar("cell", { command: "goTo", axes: { X: { point: "a1" } } }, "machines"),
    );
    await control("resume");
    assert.deepEqual([answer.code, await restingAt()], ["BUSY", [0, 0, 0, 0, 0]]);
  });
});
