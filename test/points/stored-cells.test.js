const assert = require("node:assert/strict");
const { cpSync, mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { bus, machine, step } = require("../support/cell");
const { FakeClock } = require("../support/clock");
const { Flow } = require("../support/node-red");

const NEXT = { command: "goTo", point: "tray", cell: "next" };
const NODES = [
  ...bus("vsmd", { x: { machine: "cell" }, y: { machine: "cell" } }),
  ...machine(),
  step("both", "goTo", { x: { point: "tray", cell: "next" }, y: { point: "tray", cell: "next" } }),
];

describe("the taken cells of a tray", () => {
  let flow, kept;
  beforeEach(() => (kept = mkdtempSync(join(tmpdir(), "motion-"))));
  afterEach(async () => {
    await flow.close();
    flow = undefined;
    rmSync(kept, { recursive: true });
  });

  /** Starts Node-RED anew with the files of the last one. `change` is given the path of drives.json. */
  async function restart(change) {
    if (flow) cpSync(flow.userDir, kept, { recursive: true });
    await flow?.close();
    flow = new Flow(new FakeClock());
    await flow.load(NODES, [], (userDir) => {
      cpSync(kept, userDir, { recursive: true });
      change?.(join(userDir, "motion", "drives.json"));
    });
    await flow.do("control", "enable");
    for (const id of "xy") await flow.do(id, "setPosition", { position: 0 });
  }

  async function start() {
    await restart();
    await flow.do("control", "setPoints", { points: { a: { X: 100, Y: 0 }, b: { X: 500, Y: 40 } } });
    await flow.do("control", "setGrid", { point: "tray", corners: "a,b,a", columns: 5, rows: 1 });
  }

  const takeNext = async (id = "x") => (await flow.ends(flow.send(id, { payload: NEXT }))).motion.cell.number;

  for (const id of ["x", "both", "control"])
    it(`count only when they are on disk, for a move of "${id}"`, async () => {
      await start();
      assert.equal(await takeNext(id), 1);
      flow.clock.disk.isFull = true;
      for (let tries = 0; tries < 2; tries++) assert.match(await flow.fails(id, NEXT, "NOT_SAVED"), /ENOSPC/);
      assert.equal((await flow.do("control", "getGrids")).tray.taken, 1);
      await restart();
      assert.deepEqual([await takeNext(id), await takeNext(id)], [2, 3]);
    });

  it("let no queued move follow one that could not be recorded", async () => {
    await start();
    flow.clock.disk.isFull = true;
    const [next, follower] = [NEXT, { command: "moveBy", distance: 50, queue: true }].map((payload) =>
      flow.send("x", { payload }),
    );
    await flow.ends(next, "NOT_SAVED");
    await flow.ends(follower, "aborted");
  });

  it("stay as they were after a reset or a new shape that could not be recorded", async () => {
    await start();
    await takeNext();
    flow.clock.disk.isFull = true;
    await flow.fails("control", { command: "resetGrid", point: "tray" }, "NOT_SAVED");
    await flow.fails(
      "control",
      { command: "setGrid", point: "tray", corners: "a,b,a", columns: 3, rows: 1 },
      "NOT_SAVED",
    );
    const { columns, taken } = (await flow.do("control", "getGrids")).tray;
    assert.deepEqual([columns, taken], [5, 1]);
  });

  it("share their disk with 10,000 edits of one point each, which take few writes and hold no stop up", async () => {
    await restart();
    const { disk } = flow.clock;
    await flow.do("x", "run", { speed: 1000 });
    const writes = disk.writes;
    const edits = Array.from({ length: 10_000 }, (_, index) =>
      flow.send("control", { payload: { command: "setPoints", points: { [`p${index}`]: { X: index } } } }),
    );
    await flow.ends(flow.send("x", { payload: "quickStop" }));
    assert.deepEqual(flow.endsOf(edits.at(-1)), [], "the stop has waited for the edits");
    await flow.ends(edits.at(-1));
    // Between two writes the host is free for stops, so one write for all would be too few.
    assert.ok(Math.abs(disk.writes - writes - 40) <= 5, `${disk.writes - writes} writes`);
    assert.equal(Object.keys(await flow.do("control", "getPoints")).length, 10_000);
  });

  it("lose none to a stop that comes while a slow disk records one, and that stop does not wait", async () => {
    await start();
    const { disk } = flow.clock;
    const writes = disk.writes;
    disk.writeMs = 5000;
    const move = flow.send("x", { payload: NEXT });
    await flow.clock.until(() => disk.writes > writes);
    assert.ok((await flow.ends(flow.send("x", { payload: "stop" }))).motion.elapsedMs < 50);
    await flow.ends(move, "aborted");
    assert.equal(await takeNext(), 1);
  });

  for (const text of ["", "\0\0\0\0", '{"format": 1, "drives": {"machine/cell": {"taken tray": "two"}}}'])
    it(`are unknown after the file ${JSON.stringify(text)}, over further restarts too, until resetGrid`, async () => {
      await start();
      await takeNext();
      await restart((path) => writeFileSync(path, text));
      await flow.do("control", "setGrid", { point: "new", corners: "a,b,a", columns: 2, rows: 1 });
      await restart();
      for (const cell of ["next", "same"])
        assert.match(await flow.fails("x", { ...NEXT, cell }, "NOT_SAVED"), /resetGrid/);
      const { tray, new: made } = await flow.do("control", "getGrids");
      assert.deepEqual([tray.taken, made.taken, (await flow.do("x", "status")).position], [null, 0, 0]);
      await flow.do("x", "goTo", { point: "tray", cell: 2 });
      await flow.do("control", "resetGrid", { point: "tray" });
      await restart();
      assert.equal(await takeNext(), 1);
    });
});
