const assert = require("node:assert/strict");
const { example } = require("../support/examples");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { onHttp, poster, TAB } = require("./support/on-http");
const { useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const tab = (id, label, more) => ({ id, type: "tab", label, ...more });
const bus = (id, more) => ({
  id,
  type: "motion-serial-bus",
  transport: "simulated",
  baudRate: 115_200,
  ...more,
});
const placed = (id, type, y, more) => ({ id, type, z: "one", x: 200, y, wires: [], ...more });
const axis = (id, y, more) =>
  placed(id, "vsmd", y, { name: "X", bus: "a", address: "1", speed: "500", ...more });

describe("the editor of a large flow, in Chromium", () => {
  const bench = useBench();

  async function start(flows, options) {
    const red = await runNodeRed(bench(), [tab("one", "Press"), tab("two", "Belt"), ...flows]);
    const editor = await openEditor(bench(), red.url, options);
    const select = (id, modifiers) =>
      editor.node(id).locator(".red-ui-flow-node").click({ force: true, modifiers });
    const errorsOf = (id) => editor.page.evaluate(`RED.nodes.node("${id}").validationErrors.join(" ")`);
    const label = (id) => editor.node(id).locator(".red-ui-flow-node-label").textContent();
    return { red, editor, page: editor.page, select, errorsOf, label };
  }

  it("opens the sidebar on no axis, names the tabs, and follows the selection", async () => {
    const { editor, page, select } = await start([
      ...["a", "b", "c"].map((id) => bus(id)),
      axis("belt", 60, { z: "two", bus: "b" }),
      axis("x", 60),
      axis("y", 140, { name: "Y", address: "2" }),
      { id: "lift", type: "subflow", name: "Lift", in: [], out: [] },
      axis("inner", 60, { z: "lift", bus: "c" }),
      placed("left", "subflow:lift", 220, { name: "Left" }),
    ]);
    const bar = await openSidebar(editor);
    const shown = () => bar.field("subject").evaluate(({ value }) => value);
    await bar.says("Choose an axis");
    assert.equal(await bar.button("jogUp").count(), 0);
    assert.deepEqual((await bar.field("subject").locator("option").allInnerTexts()).filter(Boolean).sort(), [
      "X (vsmd 1), Belt",
      "X (vsmd 1), Press",
      "X (vsmd 1), Press, Left",
      "Y (vsmd 2), Press",
    ]);

    await bar.open("axis", "belt");
    for (const [id, expected] of [
      ["left", "left-inner"],
      ["y", "y"],
      ["x", "x"],
    ]) {
      await select(id);
      assert.equal(await shown(), expected);
    }
    await bar.click("enable");
    await editor.shows("x", "idle");
    await editor.shoot("sidebar-selection");

    await bar.open("axis", "belt");
    await page.click("#red-ui-workspace-chart", { position: { x: 700, y: 500 } });
    assert.equal(await shown(), "belt");
    await page.keyboard.press("Control+a");
    assert.deepEqual([await shown(), await bar.button("jogUp").count()], ["", 0]);
    assert.deepEqual(editor.errors, []);
  });

  it("marks what two nodes cannot both have, and nothing else", async () => {
    const can = { id: "can", type: "motion-can-bus", transport: "simulated" };
    const port = (id) => bus(id, { transport: "local", path: "/nonexistent/port" });
    const input = (id, y) => placed(id, "motion-input", y, { machine: "cell", input: "door" });
    const { editor, page, errorsOf } = await start([
      ...[bus("a"), bus("b"), bus("c"), can, port("p"), port("q"), { id: "cell", type: "motion-machine" }],
      tab("off", "Old", { disabled: true }),
      ...[axis("x", 40), axis("twin", 40, { z: "two" })],
      ...[axis("free", 80, { address: "2" }), axis("old", 80, { z: "off", address: "2" })],
      ...[1, 2].map((count) => axis(`all${count}`, 80 + 40 * count, { address: "0" })),
      ...[axis("vsmd", 200, { bus: "b" }), placed("io", "motion-modbus-io", 240, { bus: "b", address: "2" })],
      ...[axis("solo", 280, { bus: "c", link: "rs232" }), axis("beside", 320, { bus: "c", address: "7" })],
      ...[
        placed("h", "hanstar", 360, { bus: "can" }),
        placed("r", "robomodule", 400, { bus: "can", address: "12" }),
      ],
      ...[axis("p1", 440, { bus: "p" }), axis("q1", 480, { bus: "q", address: "2" })],
      ...[3, 4].map((address) =>
        axis(`z${address}`, 400 + 40 * address, { name: "Z", address, machine: "cell" }),
      ),
      ...[input("door1", 600), input("door2", 640)],
    ]);
    for (const [id, error] of Object.entries({
      ...{ x: /"X" in Belt has this address/, twin: /"X" in Press has this address/, free: /^$/, all1: /^$/ },
      ...{ io: /another protocol/, solo: /RS232/, beside: /RS232/, h: /"robomodule 12" .* CAN id 0x0C1/ },
      ...{
        q1: /\/nonexistent\/port through another bus/,
        z3: /another axis "Z"/,
        door2: /another input "door"/,
      },
    }))
      assert.match(await errorsOf(id), error, id);

    await editor.edit("x", { isFolded: true });
    await editor.shoot("clash");
    assert.match(await page.innerText('[data-setting="address"] .motion-problem'), /"X" in Belt/);
    assert.ok((await page.locator("#node-input-bus option").allInnerTexts()).includes("simulated (2)"));
    await page.fill("#node-input-address", "9");
    await editor.press("#node-dialog-ok");
    assert.deepEqual([await errorsOf("x"), await errorsOf("twin")], ["", ""]);
    assert.deepEqual(editor.errors, []);
  });

  it("gives a new node the next free address of its bus, unless the user has entered one", async () => {
    const { editor, page, label } = await start([
      ...[
        bus("a"),
        bus("b"),
        axis("x", 60),
        axis("y", 140, { address: "2" }),
        axis("z", 220, { address: "4" }),
      ],
    ]);
    await page.fill("#red-ui-palette-search input", "vsmd");
    await editor.settle();
    await page.locator('.red-ui-palette-node[data-palette-type="vsmd"]').hover();
    await page.mouse.down();
    await page.mouse.move(650, 450, { steps: 10 });
    await page.mouse.up();
    const id = await page.locator("g.red-ui-flow-node-group").last().getAttribute("id");
    await editor.edit(id);
    const addressOn = async (busId) => {
      await page.selectOption("#node-input-bus", busId);
      return page.inputValue("#node-input-address");
    };
    assert.deepEqual([await addressOn("a"), await addressOn("b"), await addressOn("a")], ["3", "1", "3"]);
    await page.fill("#node-input-address", "8");
    assert.equal(await addressOn("b"), "8");
    await editor.press("#node-dialog-ok");
    assert.equal(await label(id), "vsmd 8");

    // Another address would be another drive.
    await editor.node("z").locator(".red-ui-flow-node").click({ force: true });
    for (const key of ["Control+c", "Control+v"]) await page.keyboard.press(key);
    await page.mouse.click(800, 600);
    const copy = await page.locator("g.red-ui-flow-node-group").last().getAttribute("id");
    assert.equal(await page.evaluate(`RED.nodes.node("${copy}").address`), "4");
    await editor.node(copy).locator(".red-ui-flow-node-error").waitFor();
  });

  it("offers a door as an interlock before its node is saved, and has one field for the point of all axes", async () => {
    const member = (id, y, address) =>
      axis(id, y, { name: id, address, machine: "cell", switches: [{ input: "s5", to: "-20" }] });
    const { editor, page } = await start([
      ...[
        bus("a"),
        { id: "cell", type: "motion-machine", name: "Cell" },
        member("x", 60, "1"),
        member("y", 140, "2"),
      ],
      placed("door", "motion-input", 220),
      placed("go", "motion-step", 300, { command: "goTo", axes: ["x", "y"], values: [{}, {}] }),
    ]);
    await editor.edit("x", { isFolded: true });
    assert.ok((await page.locator(".motion-form").boundingBox()).width < 700, "the dialog covers the flow");
    await editor.press("#node-dialog-cancel");

    await editor.edit("door");
    await page.fill("#node-input-input", "door");
    await page.selectOption("#node-input-machine", "cell");
    await editor.press("#node-input-btn-machine-edit");
    await page.locator('[data-setting="interlocks"]').getByText("door", { exact: true }).click();
    await editor.press("#node-config-dialog-ok");
    await editor.press("#node-dialog-ok");
    assert.deepEqual(await page.evaluate('RED.nodes.node("cell").interlocks'), ["door"]);

    await editor.edit("go");
    const field = (id, name) =>
      page.locator(`[data-axis="${id}"][data-argument="${name}"] .red-ui-typedInput-input`);
    const save = async () => {
      await editor.press("#node-dialog-ok");
      const values = await page.evaluate('RED.nodes.node("go").values');
      return values.map(({ point, cell }) => `${point.value} ${cell.value}`);
    };
    await field("x", "point").fill("tray");
    await field("x", "cell").fill("next");
    assert.deepEqual(await save(), ["tray next", "tray next"]);
    await editor.edit("go");
    await field("x", "point").fill("box");
    await editor.shoot("step-one-point");
    assert.deepEqual(await save(), ["box next", "box next"]);
    await editor.edit("go");
    await page.check("#motion-step-apart");
    await field("y", "point").fill("lid");
    assert.deepEqual(await save(), ["box next", "lid next"]);
    await editor.edit("go");
    assert.deepEqual(await save(), ["box next", "lid next"]);
    assert.deepEqual(editor.errors, []);
  });

  it("has the parameters of a step picked from a list, and shows the target of a step without a name", async () => {
    const step = (id, y, command, values) =>
      placed(id, "motion-step", y, { command, axes: ["x"], values: [values] });
    const { editor, page, errorsOf, label } = await start([
      ...[bus("a"), axis("x", 60, { name: "Screw", unit: "mm" })],
      placed("go", "inject", 140, { x: 100, repeat: "", payloadType: "date", wires: [["set"]] }),
      { ...step("set", 140, "setParams", {}), x: 400 },
      step("text", 220, "setParams", { params: { type: "str", value: "crn=1" } }),
      step("move", 300, "moveTo", { position: { type: "num", value: "12.5" } }),
      step("back", 380, "moveBy", {
        distance: { type: "msg", value: "payload" },
        speed: { type: "num", value: "-1" },
      }),
    ]);
    assert.deepEqual(
      [await label("move"), await label("back")],
      ["Move Screw to 12.5 mm", "Move Screw by msg.payload"],
    );
    assert.match(await errorsOf("text"), /“Parameters” must be an object/);
    assert.match(await errorsOf("back"), /“Speed” must be a number above 0/);

    await editor.edit("set");
    const problem = () => page.innerText("#motion-step-problem");
    assert.equal(await problem(), "Screw: “Parameters” is not filled in.");
    for (const name of ["crn", "pae"]) await page.selectOption('[data-action="add-parameter"]', name);
    await page.fill('.motion-picked [name="crn"]', "80");
    assert.match(await problem(), /"crn" takes 0 to 8 A/);
    await page.fill('.motion-picked [name="crn"]', "1.25");
    await page.selectOption('.motion-picked [name="pae"]', "1");
    await editor.shoot("step-parameters");
    assert.equal(await problem(), "");
    await editor.press("#node-dialog-ok");
    assert.equal(await label("set"), "Write parameters: Screw crn=1.25 pae=1");

    for (const id of ["text", "back"]) {
      await editor.node(id).locator(".red-ui-flow-node").click({ force: true });
      await page.keyboard.press("Delete");
    }
    await editor.deploy();
    await editor.inject("go");
    const bar = await openSidebar(editor);
    await bar.open("parameters", "x");
    await bar.field("crn").waitFor();
    assert.equal(await bar.field("crn").inputValue(), "1.25");
    await editor.edit("set");
    await editor.press("#node-dialog-ok");
    assert.equal(
      await page.locator("#red-ui-header-button-deploy.disabled").count(),
      1,
      "saving alone changed it",
    );
    await editor.edit("move");
    await editor.shoot("step-blanks");
    await page.getByText("(no: it replaces the motion under way)").first().waitFor();
    assert.deepEqual(editor.errors, []);
  });

  it("shows the errors of an English runtime in the editor's language", async () => {
    const { editor, select } = await start([bus("a"), axis("x", 60)], { locale: "zh-CN" });
    const bar = await openSidebar(editor);
    await select("x");
    await bar.field("position").fill("5");
    await bar.click("moveTo");
    await bar.says("电机未使能。请先按“使能”。");
  });
});

describe("errors in Chinese", () => {
  const bench = useBench();

  it("are shown on a panel in a Chinese browser, whatever the runtime's language", async () => {
    const nodes = example("Operator panel/FlowFuse Dashboard");
    const send = {
      id: "send",
      type: "inject",
      z: "panel",
      payload: "fly",
      payloadType: "str",
      wires: [["panel-x"]],
    };
    const red = await runNodeRed(bench(), [...nodes, send]);
    const { page, shoot } = await openPage(bench(), `${red.url}/dashboard/panel`, { locale: "zh-CN" });
    await fetch(`${red.url}/inject/send`, { method: "POST" });
    await page.getByText(/都没有给出命令。可用的命令有 enable/).waitFor();
    await shoot("panel-error-zh-CN");
  });

  it("go to the flows of a Chinese runtime, with the same codes", async () => {
    const flows = [TAB, bus("a"), ...onHttp({ id: "x", type: "vsmd", name: "Pick and place", bus: "a" })];
    const red = await runNodeRed(bench(), flows, { lang: "zh-CN" });
    const { code, message } = await poster(red)("x", { command: "moveTo", position: 5 });
    assert.deepEqual(
      [code, message],
      ["NOT_ENABLED", "NOT_ENABLED: Pick and place: 电机未使能。请先发送 enable。"],
    );
  });
});
