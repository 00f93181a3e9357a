const assert = require("node:assert/strict");
const { spawn } = require("node:child_process");
const { once } = require("node:events");
const { readFileSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { example } = require("../support/examples");
const { randomFrom } = require("../support/model/random");
const { openEditor, runNodeRed } = require("./support/browser");
const { onHttp, placed, poster, TAB } = require("./support/on-http");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const CELL = [
  TAB,
  { id: "cell", type: "motion-machine", name: "Cell" },
  { id: "bus", type: "motion-serial-bus", transport: "simulated", baudRate: 115_200 },
];
const axis = (id, address) => ({
  id,
  type: "vsmd",
  name: id.toUpperCase(),
  bus: "bus",
  address,
  machine: "cell",
  unit: "mm",
  stepsPerUnit: 100,
  speed: 40,
});

describe("points that are being taught", () => {
  const bench = useBench();
  const random = randomFrom(1);

  it("are all there after each of 200 kills", async () => {
    const path = join(bench().folder, "motion/points/cell.json");
    const done = [];
    for (let kills = 0; kills < 200; kills++) {
      const child = spawn(
        process.execPath,
        [require.resolve("./support/teach-for-ever"), path, String(kills)],
        { stdio: ["ignore", "pipe", "inherit"] },
      );
      child.stdout.on("data", (names) => done.push(...String(names).trim().split("\n")));
      const closed = once(child, "close");
      await Promise.race([once(child.stdout, "data"), closed]);
      await clock.pass(random.between(0, 15));
      child.kill("SIGKILL");
      assert.equal((await closed)[1], "SIGKILL");
      const stored = new Map(
        JSON.parse(readFileSync(path)).points.map(({ name, positions }) => [name, positions.X]),
      );
      assert.deepEqual(
        done.filter((name) => stored.get(name) !== Number(name.split("-")[1])),
        [],
      );
    }
  });

  // Each start takes seconds, so KILLS=200 is for a run of its own.
  it("are all there when Node-RED is killed", async function () {
    const kills = Number(process.env.KILLS ?? 2);
    const done = [];
    this.timeout(30_000 * (kills + 1));
    for (let round = 0; round <= kills; round++) {
      const red = await runNodeRed(bench(), [
        ...CELL,
        ...onHttp(axis("x", 1)),
        ...onHttp({ id: "control", type: "motion-control", machine: "cell" }),
      ]);
      const post = poster(red);
      const stored = await post("control", { command: "getPoints" });
      assert.deepEqual(
        done.filter(([name, position]) => stored[name]?.X !== position),
        [],
      );
      await post("x", { command: "enable" });
      await post("x", { command: "setPosition", position: round });
      const teach = async (prefix) => {
        for (let count = 0; ; count++) {
          const point = `${round}${prefix}${count}`;
          if ((await post("x", { command: "teach", point })).axis === "X") done.push([point, round]);
        }
      };
      const teaching = Promise.allSettled([teach("a"), teach("b")]);
      await clock.until(() => done.at(-1)?.[1] === round);
      await clock.pass(random.between(0, 100));
      red.child.kill("SIGKILL");
      await Promise.all([red.exited, teaching]);
    }
    if (process.env.KILLS) console.log(`${done.length} teaches were done.`);
  });
});

describe("points and mechanics, in Chromium", () => {
  const bench = useBench();

  async function start(flows) {
    const red = await runNodeRed(bench(), flows);
    const editor = await openEditor(bench(), red.url);
    return { red, editor, page: editor.page, bar: await openSidebar(editor) };
  }

  it("are jogged to, taught, edited, made into a grid, exported, imported, and offered to a step", async () => {
    const step = {
      id: "go",
      type: "motion-step",
      command: "goTo",
      axes: ["x", "y"],
      values: [{}, {}],
      x: 200,
      y: 200,
    };
    const axes = [axis("x", 1), axis("y", 2)].map((node, index) =>
      placed({ ...node, x: 200, y: 60 + 70 * index }),
    );
    const { red, editor, page, bar } = await start([...CELL, ...axes, placed(step)]);
    const point = (name) => bar.find(`[data-point="${name}"]`);
    const confirm = async () => (
      await bar.click("confirm"),
      bar.button("confirm").waitFor({ state: "detached" })
    );
    const edit = async (name, X, Y) => {
      await bar.field("point").fill(name);
      await bar.click("edit");
      for (const [each, value] of Object.entries({ X, Y }))
        await bar.find(`input[data-axis="${each}"]`).fill(value);
      await confirm();
      await point(name)
        .filter({ hasText: `X ${X}, Y ${Y}` })
        .waitFor();
    };

    await bar.open("points", "cell");
    await bar.field("point").fill("<b>取料</b>");
    await bar.click("teach");
    await bar.says("“Teach a point” needs a homed axis. Press Home first.");
    for (const id of ["x", "y"]) {
      await bar.open("axis", id);
      await bar.click("enable");
      await bar.field("position").fill("0");
      await bar.click("setPosition");
      await bar.click("confirm");
      await bar.find(".motion-flag.motion-on").filter({ hasText: "homed" }).waitFor();
    }
    await bar.open("points");
    await bar.find('[data-axis="X"] [data-action="jogUp"]').click({ delay: 600 });
    await editor.shows("x", /[1-9].* mm, idle/);
    await bar.click("teach");
    await bar.says("The zero of X was set by hand");
    await confirm();
    await point("<b>取料</b>")
      .filter({ hasText: /X [1-9].*, Y 0/ })
      .waitFor();
    await bar.click("teach");
    await bar.says("Overwrite <b>取料</b>");
    await bar.click("cancel");

    await edit("A1", "10", "5");
    await edit("A3", "20", "5");
    await edit("B1", "10", "9");
    await bar.field("point").fill("tray");
    await bar.click("grid");
    for (const [corner, name] of Object.entries({ first: "A1", rowEnd: "A3", columnEnd: "B1" }))
      await bar.field(corner).selectOption(name);
    await bar.field("columns").fill("3");
    await bar.field("rows").fill("2");
    await editor.shoot("points-grid");
    await confirm();
    await bar.field("cell").fill("5");
    await bar.click("goTo");
    await editor.shows("x", "15.00 mm, idle");
    await editor.shows("y", "9.00 mm, idle");
    await editor.shoot("points");

    await point("<b>取料</b>").click();
    await bar.click("delete");
    await confirm();
    const [download] = await Promise.all([page.waitForEvent("download"), bar.click("export")]);
    assert.equal(
      readFileSync(await download.path(), "utf8"),
      "\ufeffpoint,X,Y\r\nA1,10,5\r\nA3,20,5\r\nB1,10,9\r\n",
    );
    const offer = (text) => {
      writeFileSync(join(bench().folder, "points.csv"), `\ufeff${text}`, "utf16le");
      return bar.find('.motion-points input[type="file"]').setInputFiles(join(bench().folder, "points.csv"));
    };
    await offer("Name;x;y\r\na1;1,5;2\r\nb;3 kg;4\r\n");
    await bar.says('Row 3: "3 kg" for "X" is no number');
    await offer("Name;x;y\r\na1;1,5;2\r\n放料;3;\r\n");
    await bar.says("New: 1. Changed: 1.");
    await confirm();
    await point("放料").waitFor();
    assert.equal(await point("a1").innerText(), "a1\nX 1.5, Y 2");

    await editor.edit("go");
    const offers = (name) => page.locator(`[data-axis="x"][data-argument="${name}"] select`);
    await offers("point").selectOption("tray");
    await offers("cell").selectOption("next");
    await editor.shoot("step-points");
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    const next = { point: { type: "str", value: "tray" }, cell: { type: "str", value: "next" } };
    assert.deepEqual((await red.deployed()).find(({ id }) => id === "go").values, [next, next]);
    assert.deepEqual(
      editor.errors.filter((error) => !error.includes("400 (Bad Request)")),
      [],
    );
  });

  it("need a bus and an address at first, have their scale worked out, and warn of a new microstep", async () => {
    const { red, editor, page, bar } = await start([
      TAB,
      CELL[2],
      placed({ id: "x", type: "vsmd", bus: "bus", x: 200, y: 60 }),
    ]);
    await editor.edit("x", { isFolded: true });
    const shown = await page
      .locator("[data-setting]:visible")
      .evaluateAll((rows) =>
        rows.filter((row) => row.checkVisibility()).map(({ dataset }) => dataset.setting),
      );
    assert.deepEqual(shown, ["name", "bus", "link", "address"]);
    await editor.shoot("axis-folded");
    await page.getByText("Scale", { exact: true }).click();
    for (const [kind, figures, scale, result, unit] of [
      ["belt", { steps: "200*16", teeth: "20", pitch: "2" }, "200*16/(20*2)", "= 80", "mm"],
      ["rack", { module: "1.5" }, "200*16/(20*1.5*pi)", "= 33.953055", "mm"],
      ["table", { gear: "90:1" }, "200*16*90/1/360", "= 800", "°"],
      ["screw", { gear: "", lead: "5" }, "200*16/5", "= 640", "mm"],
    ]) {
      await page.selectOption("#motion-scale-kind", kind);
      for (const [name, value] of Object.entries(figures)) await page.fill(`#motion-scale-${name}`, value);
      const beside = await page.locator('[data-setting="stepsPerUnit"] .motion-unit').innerText();
      assert.deepEqual(
        [
          await page.inputValue("#node-input-stepsPerUnit"),
          beside,
          await page.inputValue("#node-input-unit"),
        ],
        [scale, result, unit],
      );
    }
    await editor.shoot("axis-scale");
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    assert.equal((await red.deployed()).find(({ id }) => id === "x").stepsPerUnit, "200*16/5");

    // The sidebar builds its pages anew when it learns of the deploy.
    await bar.says("0 mm");
    await bar.open("parameters", "x");
    await bar.field("crn").fill("0.5");
    assert.equal(await bar.find(".motion-warning").isVisible(), false);
    await bar.field("mcs").selectOption("5");
    await bar.says("still counts 640 steps for one mm");
    await editor.shoot("microstep");
  });

  it("fill a tray, in the example", async () => {
    const { editor, bar } = await start(example("Fill a tray"));
    await bar.open("points", "tray-machine");
    await editor.inject("tray-setup");
    await bar.says("Grid of 6 × 4, 0 taken");
    await editor.shows("tray-x", "homing");
    await editor.shows("tray-x", "0.00 mm, idle");
    await editor.shows("tray-y", "0.00 mm, idle");
    await editor.inject("tray-start");
    await bar.says(/Grid of 6 × 4, [2-9] taken/);
    await editor.shoot("tray");
    await bar.click("stop");
    await editor.shows("tray-x", "idle");
  });
});
