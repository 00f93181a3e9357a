const assert = require("node:assert/strict");
const { example, EXAMPLES } = require("./support/examples");
const { useNodeRed } = require("./support/node-red");
const { watchSimulations } = require("./support/simulated");

const CORE_NODES = [
  "common/20-inject",
  "common/60-link",
  "common/90-comment",
  "function/10-switch",
  "function/15-change",
  "function/80-template",
  "function/89-delay",
  "function/rbe",
  "parsers/70-CSV",
  "sequence/17-split",
].map((path) => require(`@node-red/nodes/core/${path}`));

describe("the examples", () => {
  const load = useNodeRed({ modules: CORE_NODES });
  const seen = watchSimulations();
  const drives = () => seen.networks.flatMap(({ devices }) => [...devices].filter(({ motor }) => motor));
  const motors = () => drives().map((drive) => (drive.advance(), drive.motor));
  const counts = () => drives().map((drive) => (drive.advance(), drive.count));

  /** What its debug nodes are sent goes into `shown`, by the last part of their ids. */
  async function deploy(name, changes, more = []) {
    const nodes = [...example(name, changes), ...more];
    // The test helper cannot load a flow with two Catch nodes, but it can deploy one.
    const flow = await load([]);
    await flow.deploy(nodes.map((node) => (node.type === "debug" ? { ...node, type: "helper" } : node)));
    const [{ id: tab }] = nodes;
    const shown = {};
    for (const { id } of nodes.filter(({ type }) => type === "debug")) {
      const messages = (shown[id.slice(tab.length + 1)] = []);
      flow.node(id).on("input", (message) => messages.push(message));
    }
    await flow.clock.pass(3000);
    assert.ok(
      motors().every(({ position }) => position === 0),
      "something moved on deploy",
    );
    const click = (inject) => flow.node(`${tab}-${inject}`).receive();
    const clickUntil = async (inject, debug) => {
      const before = shown[debug].length;
      click(inject);
      await flow.clock.until(() => shown[debug].length > before || shown.errors.length > 0);
      if (debug !== "errors")
        assert.deepEqual(
          shown.errors.map(({ error }) => error.message),
          [],
        );
      return shown[debug].at(-1);
    };
    return { flow, clock: flow.clock, shown, click, clickUntil };
  }

  it("have a note and simulated buses, and no function node", () => {
    for (const name of EXAMPLES) {
      const nodes = example(name);
      assert.ok(
        nodes.some(({ type, info }) => type === "comment" && info.includes("To go live")),
        name,
      );
      assert.ok(
        nodes.every(({ type }) => type !== "function"),
        name,
      );
      assert.ok(
        nodes.every(({ type, transport }) => !type.endsWith("-bus") || transport === "simulated"),
        name,
      );
    }
  });

  for (const name of EXAMPLES.filter((each) => each.startsWith("First move"))) {
    it(name, async () => {
      const { clickUntil } = await deploy(name);
      await clickUntil("enable", "done");
      await clickUntil("home", "done");
      const [{ position: zero }] = motors();
      const travel = async (inject) => (await clickUntil(inject, "done"), motors()[0].position - zero);
      assert.deepEqual([await travel("out"), await travel("back"), await travel("stop")], [2500, 1500, 1500]);
    });
  }

  /** Those on the canvas, apart from the axes and the note. None may have JSONata. */
  function countNodes(name) {
    assert.doesNotMatch(JSON.stringify(example(name)), /jsonata/);
    return example(name).filter(({ type, wires }) => wires && !["vsmd", "comment"].includes(type)).length;
  }

  it("Indexing table comes round to the same step, with 4 nodes", async () => {
    const { click, clock } = await deploy("Indexing table");
    const after = async (...injects) => (injects.forEach(click), await clock.pass(15_000), counts()[0]);
    assert.deepEqual(
      [
        await after("enable", "home"),
        await after(...Array(9).fill("next")),
        await after("zero"),
        countNodes("Indexing table"),
      ],
      [0, 4114, 6400, 4],
    );
  });

  for (const [drive, x] of Object.entries({
    vsmd: {},
    "leadshine-rs": { type: "modbus-axis", profile: "leadshine-rs", bus: "modbus" },
  }))
    it(`Fill a tray puts a part into each of 24 cells, says that it is full, and goes on, with 14 nodes and X on ${drive}`, async () => {
      const { click, clock, shown, flow } = await deploy(
        "Fill a tray",
        {
          "tray-control": { wires: [["done"]] },
          "tray-x": x,
        },
        [{ id: "modbus", type: "motion-serial-bus", transport: "simulated", baudRate: 38_400 }],
      );
      const isGripping = () => drives()[2].duties.get("nmos1") === 255;
      const nextDrop = async () => (
        await clock.until(isGripping),
        await clock.until(() => !isGripping()),
        counts()
      );
      click("setup");
      await clock.until(() => flow.ended.length === 5);
      click("start");
      const drops = [];
      while (drops.length < 24) drops.push(await nextDrop());
      assert.deepEqual(
        [drops[0], drops[5], drops[18], drops[23]],
        [
          [4000, 800, 1200],
          [8000, 880, 1200],
          [3952, 3200, 1200],
          [7952, 3280, 1200],
        ],
      );
      await clock.until(() => shown.full.length > 0);
      assert.deepEqual([new Set(drops.map(String)).size, shown.full[0].motion.reason], [24, "full"]);
      click("new");
      assert.deepEqual([await nextDrop(), countNodes("Fill a tray")], [drops[0], 14]);
    });

  describe("Pick and place", () => {
    const gripper = () => drives()[0].duties.get("nmos1") ?? 0;

    async function prepare() {
      const deployed = await deploy("Pick and place");
      await deployed.clickUntil("prepare", "ready");
      return deployed;
    }

    it("grips at the part, and lets go at the tray", async () => {
      const { click, clock, shown } = await prepare();
      click("start");
      await clock.until(() => gripper() === 255);
      assert.deepEqual(counts(), [4000, 1000, 1500, 0]);
      await clock.until(() => gripper() === 0);
      assert.deepEqual(counts(), [10_000, 5000, 1200, 4500]);
      await clock.until(() => shown.placed.length === 1);
      assert.deepEqual([counts(), shown.errors], [[10_000, 5000, 0, 4500], []]);
    });

    const MOMENTS = {
      "on the way to the part": () => counts()[0] > 1000,
      "in the delay, where no axis has the message": () => gripper() === 255,
      "on the way to the tray": () => counts()[0] > 6000,
    };
    for (const [moment, hasCome] of Object.entries(MOMENTS)) {
      it(`runs no later step after a stop ${moment}, and can start again`, async () => {
        const { click, clickUntil, clock, shown } = await prepare();
        click("start");
        await clock.until(hasCome);
        await clock.pass(100);
        click("stop");
        await clock.pass(50);
        await clock.until(() => motors().every(({ isMoving }) => !isMoving));
        await clock.pass(200);
        const stopped = [counts(), gripper()];
        await clock.pass(20_000);
        assert.deepEqual([[counts(), gripper()], shown.placed, shown.errors], [stopped, [], []]);
        assert.ok(counts()[0] < 10_000);
        await clickUntil("start", "placed");
      });
    }
  });

  describe("A machine with a guard door", () => {
    const blade = () => drives()[0].duties.get("nmos1") ?? 0;

    async function cycle() {
      const deployed = await deploy("A machine with a guard door");
      for (const inject of ["close", "unlock"]) deployed.click(inject);
      await deployed.clock.pass(10);
      await deployed.clickUntil("prepare", "ready");
      deployed.click("start");
      return deployed;
    }

    it("cuts in the same place after a pause and an override", async () => {
      const { click, clock, shown } = await cycle();
      await clock.until(() => counts()[0] > 3000);
      for (const inject of ["pause", "slow"]) click(inject);
      await clock.pass(20_000);
      assert.ok(counts()[0] < 6000);
      click("resume");
      await clock.pass(1000);
      assert.equal(motors()[0].velocity, 1000);
      await clock.until(() => blade() === 255);
      assert.deepEqual(counts(), [12_000, 3000]);
      await clock.until(() => shown.cycled.length === 1);
      assert.deepEqual([counts(), blade(), shown.errors], [[0, 0], 0, []]);
    });

    it("ends the cut when the door opens, and starts again only on request", async () => {
      const { click, clickUntil, clock, shown } = await cycle();
      await clock.until(() => blade() === 255);
      click("open");
      await clock.pass(100);
      assert.equal(blade(), 0);
      assert.equal((await clickUntil("start", "errors")).error.code, "LOCKED");
      shown.errors.length = 0;
      for (const inject of ["close", "unlock"]) click(inject);
      await clock.pass(20_000);
      assert.deepEqual([counts(), shown.cycled], [[12_000, 3000], []]);
      await clickUntil("start", "cycled");
    });
  });

  it("Glue a clamped part, with no node for its button and its lamps", async () => {
    const { click, clickUntil, clock } = await deploy("Glue a clamped part");
    const module = [...seen.networks[0].devices].find(({ bits }) => bits);
    const on = () => ["glue", "clamp", "red", "green"].filter((_, coil) => module.bits.get(coil));
    const set = (...levels) => (module.switch(...levels), clock.pass(500));
    assert.deepEqual(on(), ["red"]);
    await set("door", true);
    await set("reset", true);
    await clickUntil("start", "done");
    assert.deepEqual([on(), counts()], [["green"], [0]]);
    click("start");
    await clock.until(() => counts()[0] > 1000);
    assert.deepEqual(on(), ["glue", "clamp", "green"]);
    await set("door", false);
    await clock.pass(10_000);
    assert.deepEqual([on(), counts()[0] < 3000], [["clamp", "red"], true]);
  });

  it("Cut-to-length line cuts its batch to length through an open door, and then stops its belt", async () => {
    const { click, clock, flow } = await deploy("Cut-to-length line");
    const module = [...seen.networks[0].devices].find(({ bits }) => bits);
    const speeds = () => motors().map(({ velocity }) => Math.round(velocity));
    for (const inject of ["product", "unlock", "start"]) await (click(inject), clock.pass(500));
    await clock.until(() => counts()[0] > 15_000);
    module.switch("door", false);
    await clock.pass(10_000);
    assert.deepEqual(speeds(), [0, 0]);
    module.switch("door", true);
    await clock.pass(500);
    flow.node("line-control").receive({ payload: "resume" });
    await clock.pass(5000);
    assert.ok(speeds()[1] > 0);
    await clock.pass(40_000);
    assert.deepEqual([counts()[0], speeds(), flow.logged("error")], [5 * 120 * 100, [0, 0], []]);
    flow.node("line-control").receive({ payload: { command: "start", count: 15 } });
    await clock.pass(60_000);
    assert.equal(counts()[0], 20 * 120 * 100);
  });

  it("Glue cell with three products glues each dot for its dwell, and lifts Z after a stop, with 18 nodes", async () => {
    const name = "Glue cell with three products";
    const { click, clock, flow } = await deploy(name);
    const module = [...seen.networks[0].devices].find(({ bits }) => bits);
    const on = () => ["glue", "clamp", "red", "yellow", "green"].filter((_, coil) => module.bits.get(coil));
    const set = (...levels) => (module.switch(...levels), clock.pass(500));
    const press = async (input) => (await set(input, true), set(input, false));
    const control = (payload) => (flow.node("gluer-control").receive({ payload }), clock.pass(500));
    async function nextDot() {
      await clock.until(() => on().includes("glue"));
      const [place, from] = [counts().map((count) => count / 100), performance.now()];
      await clock.until(() => !on().includes("glue"));
      return [...place, Math.round((performance.now() - from) / 40)];
    }
    click("samples");
    await press("reset");
    await press("start");
    module.switch("part", true);
    assert.deepEqual(await nextDot(), [20, 10, 8, 4]);
    await set("door", false);
    assert.deepEqual(on(), ["clamp", "yellow"]);
    await set("door", true);
    module.switch("resume", true);
    assert.deepEqual(await nextDot(), [60, 10, 8, 4]);
    await control("stop");
    assert.ok(counts()[2] > 100);

    await control({ command: "selectProduct", product: "Badge" });
    await press("reset");
    await press("start");
    await clock.pass(5000);
    assert.deepEqual([counts(), on()], [[0, 0, 0], ["green"]]);
    await set("part", false);
    module.switch("part", true);
    assert.deepEqual(
      [await nextDot(), await nextDot()],
      [
        [35, 25, 12, 2],
        [45, 25, 12, 3],
      ],
    );
    await press("finish");
    await clock.pass(5000);
    await set("part", false);
    assert.deepEqual([counts(), on()], [[0, 0, 0], []]);
    assert.doesNotMatch(JSON.stringify(example(name)), /jsonata/);
    assert.equal(example(name).filter(({ wires }) => wires).length, 18);
  });

  it("Cut to length", async () => {
    const { click, clock } = await deploy("Cut to length");
    const isCutting = () => drives()[0].duties.get("nmos1") === 255;
    click("start");
    for (const mark of [5000, 15_000, 25_000]) {
      await clock.until(() => !isCutting());
      await clock.until(isCutting);
      assert.ok(Math.abs(counts()[0] - mark - 2000) < 15 && !motors()[0].isMoving, `it cuts at ${counts()}`);
    }
    await clock.pass(800);
    click("stop");
    await clock.pass(1000);
    const stoppedAt = counts();
    for (const level of [false, true]) {
      drives()[0].switches = new Map([["s5", () => level]]);
      await clock.pass(2000);
    }
    assert.deepEqual([counts(), isCutting()], [stoppedAt, false]);
  });

  it("Cut to length starts again after a stop on a mark, and cuts at that mark", async () => {
    const { click, clock, flow } = await deploy("Cut to length");
    for (const payload of ["enable", { command: "moveTo", position: 52 }])
      flow.node("feeder-x").receive({ payload });
    await clock.pass(5000);
    click("start");
    await clock.until(() => drives()[0].duties.get("nmos1") === 255);
    assert.ok(Math.abs(counts()[0] - 7000) < 15, `it cuts at ${counts()}`);
  });

  it("Fill a tray goes on with the next free cell after Stop and Unlock", async () => {
    const { click, clock } = await deploy("Fill a tray");
    const isGripping = () => drives()[2].duties.get("nmos1") === 255;
    for (const inject of ["setup", "start", "stop", "start"]) {
      click(inject);
      await (inject === "start" && !isGripping() ? clock.until(isGripping) : clock.pass(10_000));
    }
    assert.ok(isGripping() && motors().every(({ isMoving }) => !isMoving));
    for (const inject of ["unlock", "start"]) click(inject);
    await clock.until(() => !isGripping());
    assert.deepEqual(counts(), [4000, 800, 1200]);
  });

  it("Conveyor that a sensor stops", async () => {
    const { clickUntil } = await deploy("Conveyor that a sensor stops");
    for (const part of [3000, 9000]) {
      await clickUntil("start", "there");
      const [{ position, isMoving }] = motors();
      assert.ok(!isMoving && position >= part && position < part + 1000, `the belt is at ${position}`);
    }
  });

  it("Conveyor that a sensor stops, when no part comes", async () => {
    const str = (value) => ({ type: "str", value });
    const values = [{ input: str("s5"), value: str("false"), timeoutMs: str("500") }];
    const { clickUntil, clock } = await deploy("Conveyor that a sensor stops", {
      "conveyor-part": { values },
    });
    assert.equal((await clickUntil("start", "errors")).error.code, "TIMEOUT");
    await clock.pass(1000);
    assert.equal(motors()[0].isMoving, false);
  });

  it("An input starts another axis", async () => {
    const { click, clock, shown } = await deploy("An input starts another axis");
    click("start");
    for (const [belt, table] of [
      [2900, 0],
      [8900, 3600],
      [14_900, 7200],
    ]) {
      await clock.until(() => counts()[0] >= belt);
      assert.equal(counts()[1], table);
    }
    assert.deepEqual(shown.errors, []);
  });

  describe("Positions from CSV", () => {
    const visited = ({ done }) => done.map(({ payload }) => payload.vendor.steps);

    for (const [title, template] of Object.entries({
      "visits each row in turn": undefined,
      "takes the list as a spreadsheet saves it":
        '\ufeff"Position","Speed"\r\n10,40\r\n"35.5",60\r\n20,15\r\n0,60\r\n',
    })) {
      it(title, async () => {
        const { click, clock, shown } = await deploy("Positions from CSV", {
          "csv-list": template && { template },
        });
        click("start");
        await clock.pass(20_000);
        assert.deepEqual([visited(shown), shown.errors], [[1000, 3550, 2000, 0], []]);
      });
    }

    for (const row of ["ten,40", ",40", "500,40", "35,5,60"]) {
      it(`goes no further than the row "${row}"`, async () => {
        const template = `position,speed\n10,40\n${row}\n80,40\n`;
        const { click, clock, shown } = await deploy("Positions from CSV", { "csv-list": { template } });
        click("start");
        await clock.pass(20_000);
        assert.ok(shown.errors.length === 1 && counts()[0] <= 1000, `the axis is at ${counts()}`);
      });
    }
  });
});
