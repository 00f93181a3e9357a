const assert = require("node:assert/strict");
const { example } = require("../support/examples");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { recordCommands } = require("./support/cell");
const { onHttp, placed, poster, TAB } = require("./support/on-http");
const { DASHBOARDS, ourErrors, panelOn } = require("./support/panel");
const { Bench, clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const BUS = { id: "bus", type: "motion-serial-bus", transport: "simulated", baudRate: 115_200 };
const IO = { id: "io", type: "motion-modbus-io", bus: "bus", machine: "cell" };
const CONTROL = onHttp({ id: "control", type: "motion-control", machine: "cell" });
const LONG_NAME = "the_vacuum_of_the_left_gripper";
const LOCKED = "The machine is locked. Unlock it first.";

/** `reaches` waits until the machine itself has these outputs and inputs. */
function machineOf(red) {
  const control = (command, values) => poster(red)("control", { command, ...values });
  const levels = async () => {
    const { inputs, outputs } = await control("status");
    return { ...inputs, ...outputs };
  };
  const has = (wanted, all) => Object.entries(wanted).every(([name, value]) => all[name] === value);
  return { control, levels, reaches: (wanted) => clock.until(async () => has(wanted, await levels())) };
}

const placesOf = (locator) =>
  locator.evaluateAll((all) => all.map((each) => [each.offsetLeft, each.offsetTop, each.offsetWidth]));

describe("outputs on the screens, in Chromium", () => {
  const bench = new Bench();
  let red, page, errors, sent, control, levels, reaches;

  before(async () => {
    const dashboards = Object.entries(DASHBOARDS).flatMap(([name, { type, tab }]) => [
      ...example(`Operator panel/${name}`).filter((node) =>
        /^ui.(base|theme|page|tab|group)$/.test(node.type),
      ),
      placed({ id: type, type, machine: "cell", group: `${tab}-group` }),
    ]);
    const values = [
      { name: "glue", table: "coil", register: 0, safe: false },
      { name: "clamp", table: "coil", register: 1, safe: "keep" },
      { name: "light", table: "coil", register: 2 },
      { name: "red", table: "coil", register: 3 },
      { name: "pressure", table: "holding", register: 0, safe: 5 },
      { name: "clamped", table: "discrete", register: 8, follows: "clamp" },
      { name: "part", table: "discrete", register: 9 },
    ];
    red = await runNodeRed(bench, [
      ...[TAB, BUS, ...CONTROL, ...dashboards, placed({ ...IO, values })],
      { id: "cell", type: "motion-machine", lamps: [{ output: "red", when: "locked" }] },
      placed({ id: "wire", type: "motion-output", machine: "cell", output: LONG_NAME }),
      { ...dashboards.find(({ type }) => type === "ui-page"), id: "view-page", name: "View", path: "/view" },
      { id: "view-group", type: "ui-group", page: "view-page", width: 12 },
      placed({ id: "view", type: "ui-motion-panel", machine: "cell", group: "view-group", readOnly: true }),
    ]);
    ({ control, levels, reaches } = machineOf(red));
    ({ page, errors } = await openPage(bench, "about:blank"));
    sent = await recordCommands(page);
  });
  afterEach(async () => {
    await control("unlock");
    for (const output of ["glue", "clamp", "light"]) await control("setOutput", { output, value: false });
    assert.deepEqual(ourErrors(errors.splice(0)), []);
  });
  after(() => bench.close());

  async function openPanel(path, viewport) {
    const panel = panelOn(page);
    await page.setViewportSize(viewport);
    await page.goto(red.url + path);
    await panel.says("Ready");
    const chip = (name, text) =>
      page.getByRole("status", { name, exact: true }).getByText(text, { exact: true });
    return { ...panel, has: (name, text) => chip(name, text).waitFor() };
  }

  for (const [name, { path }] of Object.entries(DASHBOARDS)) {
    it(`are switched on the panel for ${name}, and only to their safe values under a lock`, async () => {
      const panel = await openPanel(path, { width: 1024, height: 600 });
      const namesIn = (card) => panel.card(card).locator("h4").allTextContents();
      assert.deepEqual(await namesIn("Outputs"), ["clamp", "glue", "light", "pressure", "red", LONG_NAME]);
      assert.deepEqual(await namesIn("Simulated inputs"), ["part"]);
      assert.deepEqual(await page.locator(".lamps li").allTextContents(), ["clamped", "part"]);
      assert.equal(await panel.button("Switch red on").count(), 0);
      const places = await placesOf(page.locator(".card button"));

      await panel.button("Switch glue on").dblclick();
      await panel.says("Active: glue");
      assert.deepEqual(await sent(), ["setOutput"]);
      await page.getByLabel("New value of pressure").fill("70000");
      await panel.press("Set pressure");
      await panel.shows("Outputs", /must be 0 to 65535/);
      await page.getByLabel("New value of pressure").fill("12");
      for (const each of ["Set pressure", "Switch clamp on", "Switch part on"]) await panel.press(each);
      await panel.says("Active: glue, clamp, pressure");
      await reaches({ glue: true, pressure: 12, clamped: true, part: true });

      await control("stop");
      await panel.says("Locked");
      await page.getByText(/^Active: clamp\. Check the machine/).waitFor();
      for (const [output, text] of Object.entries({ glue: "off", pressure: "5", red: "on" }))
        await panel.has(output, text);
      await sent();
      for (const each of ["Switch glue on", "Switch clamp off", "Set pressure"]) {
        await panel.button(each).click({ force: true });
        await page
          .locator(".switch", { has: panel.button(each) })
          .getByText(LOCKED)
          .waitFor();
      }
      assert.deepEqual(await sent(), []);
      assert.deepEqual(await placesOf(page.locator(".card button")), places);
      for (const each of [
        "Switch glue off",
        "Set pressure to its safe value",
        "Switch light on",
        "Switch part off",
      ])
        await panel.press(each);
      assert.deepEqual(await sent(), ["setOutput", "setOutput", "setOutput", "simulate"]);
      await reaches({ light: true, part: false });
    });
  }

  it("fit a phone, where the reason for a refusal is in sight", async () => {
    const panel = await openPanel("/dashboard/panel", { width: 360, height: 640 });
    assert.equal(await panel.card("Outputs").evaluate((card) => card.scrollWidth - card.clientWidth), 0);
    await control("stop");
    await panel.says("Locked");
    await panel.button("Switch clamp on").click({ force: true });
    const { y, height } = await panel.card("Outputs").getByText(LOCKED).boundingBox();
    assert.ok(y >= 0 && y + height <= 640);
  });

  it("are only shown on a read-only panel, whose server takes nothing but a stop", async () => {
    const panel = await openPanel("/dashboard/view", { width: 1024, height: 600 });
    await panel.has("pressure", "5");
    assert.equal(await page.locator(".card :is(button, input)").count(), 0);

    // So the page gets buttons that its server has not offered.
    await page.addInitScript(() => {
      const { parse } = JSON;
      JSON.parse = (json, ...rest) =>
        parse(String(json).replaceAll('"readOnly":true', '"readOnly":false'), ...rest);
    });
    await page.reload();
    for (const each of ["Switch light on", "Switch part on", "Stop all"]) await panel.press(each);
    await reaches({ red: true });
    assert.deepEqual((await sent()).slice(0, 3), ["setOutput", "simulate", "stop"]);
    const { light, part } = await levels();
    assert.deepEqual([light, part], [false, false]);
  });

  it("are switched in the sidebar, and only to their safe values under a lock", async () => {
    await page.setViewportSize({ width: 1366, height: 900 });
    await page.goto(red.url);
    await page.locator(".red-ui-flow-node").first().waitFor();
    const bar = await openSidebar({ page });
    const button = (name, action) => bar.find(`[data-name="${name}"] [data-action="${action}"]`);
    await bar.open("io", "cell");
    await bar.says("The machine is not locked.");
    assert.deepEqual(await bar.texts(".motion-section"), ["Outputs", "Simulated inputs", "Inputs"]);
    assert.deepEqual(await bar.texts(".motion-flags > *"), ["clamped", "part"]);
    const places = await placesOf(bar.find(".motion-io button"));

    await button("glue", "on").dblclick();
    await reaches({ glue: true });
    assert.deepEqual(await sent(), ["setOutput"]);
    await bar.field("value").fill("12");
    await button("pressure", "set").click();
    await button("part", "on").click();
    await reaches({ pressure: 12, part: true });

    await bar.click("lock");
    await reaches({ glue: false, pressure: 5 });
    await bar.find(".motion-lock.motion-failed").waitFor();
    const refused = await bar
      .find(".motion-switch button:disabled")
      .evaluateAll((all) =>
        all.map((each) => `${each.parentNode.dataset.name} ${each.innerText}: ${each.title}`),
      );
    assert.deepEqual(
      refused,
      ["clamp Off", "clamp On", "glue On", "pressure Set"].map((each) => `${each}: ${LOCKED}`),
    );
    assert.deepEqual(await placesOf(bar.find(".motion-io button")), places);
    await bar.click("unlock");
    await button("clamp", "on").click();
    await bar.find(".motion-flags .motion-on").getByText("clamped").waitFor();
  });
});

describe("outputs in the dialogs, in Chromium", () => {
  const bench = useBench();

  /** These three are as the dialogs saved them before there were outputs. */
  const OLD = [
    {
      ...{ id: "cell", type: "motion-machine", version: 1, name: "Cell", interlocks: [] },
      ...{ interlockStop: "stop", stopOnFault: true, broadcastStop: true },
    },
    placed({
      ...{ ...IO, version: 1, name: "", address: "1", pollMs: "100", ignoreRetained: true, x: 300, y: 100 },
      values: [
        { name: "clamp", table: "coil", register: "0" },
        { name: "red", table: "coil", register: "1" },
        { name: "clamped", table: "discrete", register: "8" },
        { name: "halt", table: "discrete", register: "9" },
        { name: "pressure", table: "holding", register: "0", type: "uint16" },
      ],
    }),
    placed({
      ...{ id: "old", type: "motion-step", version: 1, name: "", command: "stop", axes: [], values: [] },
      ...{ allAxes: true, together: false, x: 300, y: 180 },
    }),
  ];

  it("leave an old flow as it is, and are picked from lists for a flow that runs", async () => {
    const step = { type: "motion-step", command: "moveTo", axes: [], machine: "", x: 500 };
    const red = await runNodeRed(bench(), [
      ...[TAB, BUS, ...CONTROL, ...OLD],
      placed({ id: "wire", type: "motion-output", machine: "cell", output: "blow", x: 300, y: 260 }),
      placed({ id: "go", type: "http in", url: "/go", method: "post" }, [["set"]]),
      placed({ ...step, id: "set", y: 100 }, [["wait"]]),
      placed({ ...step, id: "wait", y: 180 }, [["control-out"]]),
    ]);
    const { control, levels, reaches } = machineOf(red);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const cell = (setting, row, column) =>
      page.locator(`[data-setting="${setting}"] [data-column="${column}"]`).nth(row);
    const remark = (setting) => page.innerText(`[data-setting="${setting}"] .motion-remark`);
    const argument = (name) => page.locator(`[data-argument="${name}"]`);
    const pick = async (field, value) => {
      await field.focus();
      const offers = await field.evaluate(({ list }) => [...list.options].map((each) => each.value));
      assert.ok(offers.includes(value), `${value} is not among ${offers}`);
      await field.fill(value);
      return offers;
    };
    const choose = async (name, value) => {
      await argument(name).locator(".red-ui-typedInput-option-trigger").click();
      await page.click(`.red-ui-typedInput-options a[value="${value}"]:visible`);
    };
    const done = () => page.click("#node-dialog-ok");
    const editMachine = async (change) => {
      await editor.press("#node-input-btn-machine-edit");
      await change?.();
      await editor.press("#node-config-dialog-ok");
    };

    await editor.edit("old");
    await done();
    await editor.edit("io");
    assert.match(await remark("values"), /: clamp, red, pressure\. Enter a safe value/);
    await editMachine();
    await done();
    await page.locator("#node-dialog-ok").waitFor({ state: "detached" });
    assert.equal(await page.evaluate("RED.nodes.dirty()"), false, "saving alone changed it");

    await editor.edit("wire");
    assert.match(await remark("safe"), /: blow\./);
    await pick(page.locator("#node-input-safe"), "true");
    assert.equal(await remark("safe"), "");
    await done();

    await editor.edit("io");
    await pick(cell("values", 0, "safe"), "false");
    await pick(cell("values", 2, "follows"), "clamp");
    await cell("values", 2, "afterMs").fill("50");
    await pick(cell("values", 3, "follows"), "!blow");
    await editMachine(async () => {
      for (const setting of ["buttons", "lamps"])
        await page.click(`[data-setting="${setting}"] [data-action="add-row"]`);
      await pick(cell("buttons", 0, "input"), "halt");
      await cell("buttons", 0, "command").selectOption("stop");
      assert.deepEqual(await pick(cell("lamps", 0, "output"), "red"), ["red", "pressure"]);
      await cell("lamps", 0, "when").selectOption("locked");
    });
    assert.match(await remark("values"), /: pressure\./);
    await cell("values", 4, "safe").fill("5");
    assert.equal(await page.innerText('[data-setting="values"] .motion-problem'), "");
    await done();

    await editor.edit("set");
    await page.selectOption("#node-input-machine", "cell");
    await page.selectOption("#node-input-command", "setOutput");
    await choose("output", "clamp");
    await argument("value").locator(".motion-offers").selectOption("true");
    await choose("until", "clamped");
    await done();
    await editor.edit("wait");
    await page.selectOption("#node-input-machine", "cell");
    await page.selectOption("#node-input-command", "wait");
    await argument("ms").locator(".red-ui-typedInput-input").fill("10");
    assert.equal(await page.innerText("#motion-step-problem"), "");
    await page.selectOption("#node-input-command", "waitForInput");
    await choose("input", "clamped");
    await done();
    await editor.deploy();

    await reaches({ blow: true, clamp: false, halt: false, pressure: 5 });
    await control("unlock");
    await poster(red)("go");
    assert.equal((await levels()).clamped, true);
    await control("setOutput", { output: "blow", value: false });
    await reaches({ red: true, clamp: false, blow: true });
    assert.deepEqual(editor.errors, []);
  });
});
