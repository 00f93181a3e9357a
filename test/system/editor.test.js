const assert = require("node:assert/strict");
const { openEditor, runNodeRed } = require("./support/browser");
const { useBench } = require("./support/processes");

const TAB = { id: "tab", type: "tab", label: "Flow" };
const placed = (node) => ({ z: "tab", x: 200, y: 100, wires: [[], [], []], ...node });

describe("the editor, in Chromium", () => {
  const bench = useBench();

  async function start(flows) {
    const red = await runNodeRed(bench(), flows);
    return { red, editor: await openEditor(bench(), red.url) };
  }

  const DIALOGS = {
    vsmd: { fill: { address: "3" }, shows: "0.00 mm, disabled" },
    "modbus-stepper": { fill: { address: "12" }, shows: "0.00 mm, idle" },
    hanstar: { fill: { address: "0xC4" }, shows: "0.00 mm, idle" },
    robomodule: { fill: { group: "2", currentLimitMa: "1500" }, shows: "disabled" },
  };
  for (const [type, { fill, shows }] of Object.entries(DIALOGS)) {
    it(`sets up a ${type} node and its bus from the palette, and deploys them`, async () => {
      const { red, editor } = await start([TAB, placed({ id: "note", type: "comment", y: 40, wires: [] })]);
      const { page } = editor;
      await page.fill("#red-ui-palette-search input", type);
      await editor.settle();
      await page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`).hover();
      await page.mouse.down();
      await page.mouse.move(450, 250, { steps: 10 });
      await page.mouse.up();
      const id = await page.locator("g.red-ui-flow-node-group").last().getAttribute("id");

      await editor.edit(id);
      await editor.press("#node-input-btn-bus-add");
      await editor.shoot(`${type}-bus`);
      await page.selectOption("#node-config-input-transport", "simulated");
      assert.equal(await page.isVisible("#node-config-input-path"), false);
      await editor.press("#node-config-dialog-ok");
      const settings = { name: "X", unit: "mm", stepsPerUnit: "80", ...fill };
      for (const [name, value] of Object.entries(settings)) await page.fill(`#node-input-${name}`, value);
      await page.check("#node-input-invert");
      await page.click("#red-ui-tab-help-link-button", { force: true });
      await editor.shoot(type);
      assert.doesNotMatch(await page.innerText(".motion-form"), /motion\.|__/);
      await editor.press("#node-dialog-ok");
      await editor.deploy();
      await editor.shows(id, shows);

      const flows = await red.deployed();
      const stored = flows.find((node) => node.id === id);
      assert.deepEqual({ ...stored, ...settings, version: 1, invert: true }, stored);
      assert.equal(flows.find((node) => node.id === stored.bus).version, 1);
      assert.match(await page.innerText(".red-ui-help >> visible=true"), /hard-wired emergency stop/);
      assert.deepEqual(editor.errors, []);
    });
  }

  it("says what is wrong with a setting, and works out the PWM limit", async () => {
    const bus = { id: "bus", type: "motion-can-bus", transport: "simulated" };
    const { editor } = await start([TAB, bus, placed({ id: "x", type: "robomodule", bus: "bus" })]);
    const { page } = editor;
    const problem = (name) => page.innerText(`[data-setting="${name}"] .motion-problem`);
    const isMarked = () => editor.node("x").locator(".red-ui-flow-node-error").isVisible();
    assert.equal(await isMarked(), false);

    await editor.edit("x");
    await page.fill("#motion-motorVolts", "24");
    await page.fill("#motion-supplyVolts", "48");
    assert.equal(await page.inputValue("#node-input-pwmLimit"), "2500");
    await page.selectOption("#node-input-mode", "currentVelocity");
    for (const [name, value] of Object.entries({ address: "16", stepsPerUnit: "1,5", min: "5", max: "2" })) {
      await page.fill(`#node-input-${name}`, value);
    }
    await editor.shoot("problems");
    assert.match(await problem("address"), /0 to 15/);
    assert.match(await problem("stepsPerUnit"), /above 0/);
    assert.match(await problem("max"), /above the lower limit/);
    assert.match(await problem("currentLimitMa"), /needs a current limit/);
    await editor.press("#node-dialog-ok");
    assert.equal(await isMarked(), true);
    assert.deepEqual(editor.errors, []);
  });

  it("keeps variables and the meaning of missing settings when a dialog is saved", async () => {
    const bus = { id: "bus", type: "motion-serial-bus", transport: "${LINE}", echo: "false" };
    const axis = {
      id: "x",
      type: "modbus-stepper",
      bus: "bus",
      invert: "${INVERT}",
      requireHomed: "false",
      homeDirection: "POSITIVE",
    };
    const env = [
      ["LINE", "simulated"],
      ["INVERT", "true"],
    ].map(([name, value]) => ({ name, value, type: "str" }));
    const { red, editor } = await start([{ ...TAB, env }, { ...bus, z: "tab" }, placed(axis)]);
    await editor.edit("x");
    await editor.shoot("variables");
    await editor.press("#node-input-btn-bus-edit");
    await editor.press("#node-config-dialog-ok");
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    await editor.shows("x", "0 steps, idle");

    const flows = await red.deployed();
    const [storedBus, stored] = ["bus", "x"].map((id) => flows.find((node) => node.id === id));
    assert.deepEqual([storedBus.transport, storedBus.echo, storedBus.baudRate], ["${LINE}", false, "9600"]);
    assert.deepEqual(
      [stored.invert, stored.requireHomed, stored.homeDirection, stored.address, stored.version],
      ["${INVERT}", false, "positive", "1", 1],
    );
    assert.deepEqual(editor.errors, []);
  });

  it("offers the serial ports of the machine, and takes a typed path", async () => {
    const bus = { id: "bus", type: "motion-serial-bus", path: "/dev/typed-by-hand" };
    const { red, editor } = await start([TAB, bus, placed({ id: "x", type: "vsmd", bus: "bus" })]);
    const { page } = editor;
    await editor.shows("x", "offline");
    assert.ok(Array.isArray(await (await fetch(`${red.url}/motion/serial-ports`)).json()));

    const ports = [
      { path: "/dev/serial/by-id/usb-FTDI_FT232R_A50285BI-if00-port0", description: "/dev/ttyUSB0" },
      { path: "/dev/ttyUSB0", description: "<b>FTDI</b>" },
    ];
    await page.route("**/motion/serial-ports", (route) => route.fulfill({ json: ports }));
    await editor.edit("x");
    await editor.press("#node-input-btn-bus-edit");
    assert.equal(await page.inputValue("#node-config-input-path"), bus.path);
    await editor.press(".motion-find-ports");
    await editor.shoot("port-picker");
    await page.getByText("<b>FTDI</b>").click();
    assert.equal(await page.inputValue("#node-config-input-path"), "/dev/ttyUSB0");
    assert.deepEqual(editor.errors, []);
  });
});
