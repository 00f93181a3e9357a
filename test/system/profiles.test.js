const assert = require("node:assert/strict");
const { readFileSync } = require("node:fs");
const { Delta } = require("../support/apart/delta");
const { Leadshine } = require("../support/apart/leadshine");
const { example } = require("../support/examples");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { onSerialPort } = require("./support/far-end");
const { placed, TAB } = require("./support/on-http");
const { panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

describe("profiles, in Chromium", () => {
  const bench = useBench();

  it("are entered in a form, copied, exported and imported, and the other screens follow them", async () => {
    const [inverter, stepper] = [new Delta(1), new Leadshine(2)];
    const heard = [];
    const receive = (chunk) => (
      heard.push(chunk),
      [inverter, stepper].flatMap((drive) => drive.receive(chunk))
    );
    const { near, far } = await bench().cable();
    await onSerialPort(bench(), far, { receive });
    const axis = (id, address, y) =>
      placed({ id, type: "modbus-axis", name: id, bus: "bus", address, machine: "cell", x: 200, y });
    const dashboard = example("Operator panel/FlowFuse Dashboard")
      .filter(({ type }) => /^ui-/.test(type))
      .map((node) =>
        node.wires
          ? { ...node, z: TAB.id, g: undefined, machine: "cell", axes: [], x: 200, y: 300 }
          : { ...node, z: undefined },
      );
    const red = await runNodeRed(bench(), [
      ...[TAB, { id: "cell", type: "motion-machine", name: "Cell" }, ...dashboard],
      { id: "bus", type: "motion-serial-bus", path: near, baudRate: 115_200 },
      ...[axis("Belt", 1, 60), axis("X", 2, 140)],
      placed({
        id: "go",
        type: "motion-step",
        command: "run",
        axes: ["Belt"],
        values: [{ speed: { type: "num", value: "20" } }],
        x: 200,
        y: 220,
      }),
    ]);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const row = page.locator('[data-setting="profile"]');
    const choose = (value) => page.selectOption("#motion-profile-choice", value);
    const frames = (command) => row.locator(`[data-command="${command}"] code`).allInnerTexts();

    await editor.edit("Belt", { isFolded: true });
    await choose("inverter");
    for (const [name, value] of Object.entries({
      ...{ name: "VFD-B", commandRegister: "0x2000", forward: "0x12", reverse: "0x22", stop: "0x11" },
      ...{ speedRegister: "0x2001", scale: "0.01", max: "60", outputRegister: "0x2103" },
    }))
      await page.fill(`#motion-inverter-${name}`, value);
    assert.deepEqual(
      [(await frames("forward"))[1], await frames("stop")],
      ["01 06 20 00 00 12 02 07", ["01 06 20 00 00 11 42 06"]],
    );
    assert.equal(
      await page.locator('[data-section="homing"], [data-section="travel"]').locator("visible=true").count(),
      0,
    );
    await editor.shoot("profile-form");
    const [download] = await Promise.all([page.waitForEvent("download"), row.getByText("Export").click()]);
    await editor.press("#node-dialog-ok");

    await editor.edit("X", { isFolded: true });
    await row.locator('[type="file"]').setInputFiles({
      name: "a.json",
      mimeType: "application/json",
      buffer: readFileSync(await download.path()),
    });
    assert.equal(await page.inputValue("#motion-inverter-outputRegister"), "0x2103");
    await choose("copy leadshine-rs");
    const copy = await page.inputValue("#node-input-profile");
    await page.fill("#node-input-profile", copy.replace('"stop": [ { "trigger"', '"stop": [ { "triger"'));
    await row.getByText('"commands.stop[0].triger" names "triger"').waitFor();
    await editor.shoot("profile-json");
    await choose("leadshine-rs");
    await editor.shoot("profile-built-in");
    await editor.press("#node-dialog-ok");
    await editor.edit("go");
    const offered = await page
      .locator("#node-input-command option")
      .evaluateAll((all) => all.map(({ value }) => value));
    assert.deepEqual(
      offered.filter((name) => /^(run|moveTo|home|getParams)$/.test(name)),
      ["run"],
    );
    await editor.press("#node-dialog-cancel");
    assert.deepEqual(
      [await editor.node("go").locator(".red-ui-flow-node-label").textContent(), heard],
      ["Run Belt at 20 Hz", []],
    );

    await editor.deploy();
    await editor.shows("Belt", "0.0 Hz, idle");
    const bar = await openSidebar(editor, "Belt");
    await bar.says("0 Hz");
    assert.equal(await bar.button("moveTo").count(), 0);
    await editor.shoot("sidebar-inverter");
    await bar.open("parameters", "X");
    await bar.field("pulsesPerTurn").waitFor();
    const [backup] = await Promise.all([page.waitForEvent("download"), bar.click("backUp")]);
    const { vendor, values } = JSON.parse(readFileSync(await backup.path()));
    assert.deepEqual([vendor, values.pulsesPerTurn, values.peakCurrent], ["leadshine-rs", 10_000, 2.5]);
    assert.deepEqual(
      editor.errors.filter((error) => !/status of 400/.test(error)),
      [],
    );

    const screen = await openPage(bench(), `${red.url}/dashboard`, {
      viewport: { width: 1000, height: 700 },
    });
    await panelOn(screen.page).button("Jog Belt forwards").hover();
    await screen.page.mouse.down();
    await clock.until(() => (inverter.advance(), inverter.hz > 0.9));
    await screen.shoot("panel-inverter");
    await screen.page.mouse.up();
    await clock.until(() => (inverter.advance(), inverter.hz === 0));
    assert.equal(inverter.setPoint, 100);
  });
});
