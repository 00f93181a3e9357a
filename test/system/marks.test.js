const assert = require("node:assert/strict");
const { cpSync } = require("node:fs");
const { join } = require("node:path");
const demo = require("../../scripts/demo-flow.json");
const { bus, input, machine, step } = require("../support/cell");
const { example, EXAMPLES } = require("../support/examples");
const { VENDORS } = require("../support/vendors");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { startCell } = require("./support/cell");
const { placed, TAB } = require("./support/on-http");
const { panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const errorsOf = ({ page }, id) => page.evaluate(`RED.nodes.node("${id}").validationErrors.join(" ")`);
const invalidIds = ({ page }) =>
  page.evaluate("RED.nodes.filterNodes({}).filter((n) => !n.valid).map((n) => n.id)");

describe("what a change breaks, in Chromium", () => {
  const bench = useBench();

  it("is carried along or marked before the deploy, when an axis, an input and a point of a running tray filler are renamed", async () => {
    const inTray = { z: "tray", x: 800, wires: [] };
    const red = await runNodeRed(bench(), [
      ...example("Fill a tray", { "tray-machine": { interlocks: ["door", "Z.s5"] } }),
      { ...input("door"), ...inTray, machine: "tray-machine", y: 140 },
      {
        id: "close",
        type: "inject",
        ...inTray,
        y: 200,
        repeat: "0.2",
        payload: "true",
        payloadType: "bool",
        wires: [["door"]],
      },
      { ...step("wait", "waitForInput", { "tray-x": { input: "door" } }), ...inTray, y: 260 },
    ]);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const bar = await openSidebar(editor);
    const taken = async () => Number(/(\d+) taken/.exec((await bar.texts('[data-point="tray"]'))[0])[1]);
    const run = async () => {
      const before = await taken();
      await editor.shows("door", "on");
      for (const inject of ["unlock", "start"]) await editor.inject(`tray-${inject}`);
      await bar.says(`${before + 1} taken`);
    };
    const rename = async (id, setting, name) => {
      await editor.edit(id);
      await page.fill(`#node-input-${setting}`, name);
      await editor.press("#node-dialog-ok");
    };
    await bar.open("points", "tray-machine");
    await bar.click("unlock");
    await editor.inject("tray-setup");
    await editor.shows("tray-x", "homing");
    await editor.shows("tray-x", "0.00 mm, idle");
    await editor.shows("tray-y", "0.00 mm, idle");
    await run();

    await bar.find('[data-point="pick"]').click();
    await bar.click("delete");
    await bar.says("These steps go there, and will fail: above the part, down, up.");
    await bar.click("rename");
    await bar.field("to").fill("feeder");
    await editor.shoot("rename-point");
    await bar.click("confirm");
    await bar.find('[data-point="feeder"]').waitFor();
    await rename("tray-x", "name", "Slide");
    assert.deepEqual(await invalidIds(editor), []);

    await rename("door", "input", "guard");
    assert.match(await errorsOf(editor, "wait"), /There is no input "door"/);
    assert.match(await errorsOf(editor, "tray-machine"), /There is no input "door"/);
    await editor.shoot("rename-input");
    await rename("door", "input", "door");
    await rename("tray-z", "name", "Lift");
    assert.match(await errorsOf(editor, "tray-machine"), /There is no input "Z.s5"/);
    await rename("tray-z", "name", "Z");
    assert.deepEqual(await invalidIds(editor), []);

    await editor.deploy();
    await bar.says("Slide 10, Y 10, Z 5");
    await run();

    await editor.inject("tray-stop");
    await bar.find('[data-point="feeder"]').click();
    await bar.click("delete");
    await bar.click("confirm");
    await editor.node("tray-down").locator(".red-ui-flow-node-error").waitFor();
  });

  it("follows the stored points with the sidebar closed, and keeps a step's values while its axis has no machine", async () => {
    const cases = {
      missing: [{ point: "nowhere" }, /There is no point nowhere/],
      whole: [{ point: "tray" }, /needs a cell/],
      beyond: [{ point: "tray", cell: "4" }, /has the cells 1 to 3/],
      single: [{ point: "a", cell: "next" }, /is no grid/],
      far: [{ point: "tray", cell: "next", offset: 85 }, /“Offset” is outside/],
      fine: [{ point: "p1", offset: 15 }, /^$/],
    };
    const steps = Object.entries(cases).map(([id, [x]], index) =>
      placed({ ...step(id, "goTo", { x }), x: 300, y: 200 + 40 * index }),
    );
    const { red, control } = await startCell(bench(), {}, steps);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    await clock.until(async () => (await errorsOf(editor, "missing")) !== "");
    for (const [id, [, error]] of Object.entries(cases)) assert.match(await errorsOf(editor, id), error, id);
    await control("setPoints", { points: { nowhere: { Y: 1 } } });
    await clock.until(async () => /no position for this axis/.test(await errorsOf(editor, "missing")));

    await page.evaluate('RED.nodes.node("x").machine = ""');
    await editor.edit("fine");
    assert.match(await page.textContent("#motion-step-problem"), /^X: .*machine/);
    await editor.press("#node-dialog-ok");
    assert.deepEqual(await page.evaluate('RED.nodes.node("fine").values'), steps.at(-1).values);
  });

  it("is marked where a node can never run, and a new axis gets the values of the one that it replaces", async () => {
    const limited = { machine: "cell", min: 0, max: 100, maxSpeed: 50 };
    const coil = (name) => ({ name, table: "coil", register: 0 });
    const io = (id, address, ...values) => ({
      id,
      type: "motion-modbus-io",
      bus: "modbus-stepper",
      address,
      machine: "cell",
      values,
    });
    const cases = [
      [step("far", "moveTo", { x: { position: 101 } }), /outside the axis's limits/],
      [step("fast", "run", { x: { speed: -51 } }), /above the axis's top speed/],
      [step("beyond", "run", { x: { speed: 5, beyond: 5 } }), /goes only with “Until input”/],
      [step("duty", "setOutput", { x: { output: "nmos1", value: "true" } }), /whole number from 0 to 255/],
      [
        step("expression", "moveTo", { x: { position: { type: "jsonata", value: "payload +" } } }),
        /no valid expression/,
      ],
      [step("disabled", "home", { off: {} }), /OFF is disabled/],
      [
        step("fine", "run", {
          x: { speed: 50, until: "!door", beyond: { type: "jsonata", value: "payload + 1" } },
        }),
        /^$/,
      ],
      [io("twin", 1, coil("Door")), /another input "door"/],
      [io("dotted", 2, coil("a.b")), /must not begin with/],
      [io("twice", 3, coil("a"), coil("A")), /the name of another value/],
    ];
    const axes = {
      x: limited,
      off: { d: true },
      homing: { ...limited, homeInput: "eye", searchSpeed: -5 },
      row: { switches: [{ input: "s1", from: 5, to: 1 }] },
      quick: { ...limited, speed: 60 },
    };
    const nodes = [
      ...machine({ interlocks: ["door"] }),
      ...bus("vsmd", axes),
      ...bus("modbus-stepper", {}),
      ...cases.map(([node]) => node),
      step("orphan", "run", { gone: { speed: 5, until: "s4" } }),
    ];
    const isConfig = ({ type }) => /-bus$|-machine$/.test(type);
    const red = await runNodeRed(bench(), [
      TAB,
      ...nodes.map((node, index) => (isConfig(node) ? node : placed({ ...node, x: 300, y: 36 * index }))),
    ]);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    await editor.settle();
    const expected = [
      ...cases.map(([{ id }, error]) => [id, error]),
      ["homing", /no input "eye"/],
      ["row", /must not be above/],
      ["quick", /top speed/],
      ["x", /^$/],
    ];
    for (const [id, error] of expected) assert.match(await errorsOf(editor, id), error, id);
    await editor.shoot("marks");

    await editor.edit("orphan");
    await page.check('#motion-step-axes input[value="x"]');
    await page.uncheck('#motion-step-axes input[value="gone"]');
    await editor.press("#node-dialog-ok");
    const [{ speed, until }] = await page.evaluate('RED.nodes.node("orphan").values');
    assert.deepEqual([speed.value, until.value, await errorsOf(editor, "orphan")], ["5", "s4", ""]);

    await editor.edit("dotted");
    await page.selectOption('[data-column="table"]', "holding");
    await page.selectOption('[data-column="writeOnly"]', "true");
    await page.fill('[data-column="register"]', "40003");
    await page.getByText("40003 usually means the register 2.").waitFor();
    await editor.shoot("dialog-modbus-io");
    await editor.press("#node-dialog-ok");
    assert.equal(await page.evaluate('RED.nodes.node("dotted").values[0].writeOnly'), "true");

    for (const id of ["twin", "control", "duty", "quick"]) {
      await editor.edit(id);
      await editor.shoot(`dialog-${id}`);
      await editor.press("#node-dialog-cancel");
    }
    const palette = await page
      .locator("#red-ui-palette-motion .red-ui-palette-node")
      .evaluateAll((all) => all.map(({ dataset }) => dataset.paletteType));
    assert.deepEqual(palette.slice(5, 9), ["robomodule", "motion-step", "motion-cycle", "motion-control"]);
    assert.deepEqual(editor.errors, []);
  });
});

describe("the debug sidebar, in Chromium", () => {
  const bench = useBench();

  it("shows an error with its reason", async () => {
    const red = await runNodeRed(bench(), [
      TAB,
      ...bus("vsmd", { x: { z: "tab", x: 400, y: 60, wires: [] } }),
      placed(
        { id: "go", type: "inject", topic: "moveTo", payload: "500", payloadType: "num", x: 150, y: 60 },
        [["x"]],
      ),
    ]);
    const editor = await openEditor(bench(), red.url);
    await editor.shows("x", "disabled");
    await editor.page.evaluate('RED.sidebar.show("debug")');
    await editor.inject("go");
    await editor.page.getByText(/^NOT_ENABLED: X: .* Send enable first\.$/).waitFor();
    await editor.shoot("debug-error");
  });
});

describe("every example, imported into the demo in Chromium", () => {
  const bench = useBench();

  it("is deployed with no mark, and runs beside the demo", async () => {
    cpSync(
      join(__dirname, "../../scripts/demo-points.json"),
      join(bench().folder, "user/motion/points/demo-cell.json"),
    );
    const red = await runNodeRed(bench(), demo);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const broker = await bench().serve(() => {});
    for (const name of EXAMPLES) {
      const nodes = example(name).map((node) =>
        node.type === "mqtt-broker" ? { ...node, broker: "127.0.0.1", port: broker.port } : node,
      );
      await page.evaluate('RED.actions.invoke("core:show-import-dialog")');
      await page.fill("#red-ui-clipboard-dialog-import-text", JSON.stringify(nodes));
      await page.locator("#red-ui-clipboard-dialog-import-text").press("End");
      await page.click("#red-ui-clipboard-dialog-ok");
      await page.locator(`#red-ui-tab-${nodes[0].id}`).waitFor({ state: "attached" });
    }
    await editor.settle();
    assert.deepEqual(await invalidIds(editor), []);
    await editor.deploy();

    const { axes } = await (await fetch(`${red.url}/motion/overview`)).json();
    const expected = [demo, ...EXAMPLES.map((name) => example(name))]
      .flat()
      .filter(({ type }) => type in VENDORS);
    assert.equal(axes.length, expected.length);
    for (const { id } of axes)
      await clock.until(
        async () => (await (await fetch(`${red.url}/motion/axes/${id}`)).json()).status.state !== "offline",
      );

    const screen = await openPage(bench(), `${red.url}/dashboard/axes`);
    const panel = panelOn(screen.page);
    await panel.press("Unlock");
    await panel.press("Start");
    await panel.says("Running");
    await screen.page.goto(`${red.url}/dashboard/panel`);
    await panel.press("Enable all");
    await panel.goTo("Y", "3");
    await panel.shows("Y", "3.00");
    await screen.page.goto(`${red.url}/ui/#!/1`);
    await panel.says(/Not enabled|Homing|Moving|Ready/);
    // A slow machine is held up by the start of so many flows.
    assert.doesNotMatch(red.log(), /\[(warn|error)\] \[.*\] (?!Node-RED was held up)/);
  });
});
