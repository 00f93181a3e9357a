const assert = require("node:assert/strict");
const { example } = require("../support/examples");
const { openEditor, runNodeRed } = require("./support/browser");
const { useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const placed = (x, y, node) => ({ z: "tab", x, y, wires: [], ...node });
const inject = (id, y, payload, to) =>
  placed(150, y, { id, type: "inject", name: id, payload, payloadType: "str", repeat: "", wires: [[to]] });
const FLOWS = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "bus", type: "motion-serial-bus", transport: "simulated", baudRate: 115_200 },
  placed(150, 60, { id: "x", type: "vsmd", name: "X", bus: "bus", speed: 2000 }),
  inject("close", 160, "on", "door"),
  inject("open", 200, "off", "door"),
  placed(360, 180, { id: "door", type: "motion-input" }),
  placed(360, 280, { id: "control", type: "motion-control" }),
];

describe("a machine, in Chromium", () => {
  const bench = useBench();

  it("gets its door from the dialogs, and is unlocked from the sidebar", async () => {
    const red = await runNodeRed(bench(), FLOWS);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const chooseMachine = () => page.selectOption("#node-input-machine", { label: "Cell" });

    await editor.edit("x");
    await editor.press("#node-input-btn-machine-add");
    await page.fill("#node-config-input-name", "Cell");
    await editor.press("#node-config-dialog-ok");
    await page.check('[data-setting="offOnLock"] input[value="nmos2"]');
    await editor.shoot("machine-axis");
    await editor.press("#node-dialog-ok");

    await editor.edit("door");
    await chooseMachine();
    await page.fill("#node-input-input", "door");
    await editor.shoot("machine-input");
    await editor.press("#node-dialog-ok");

    await editor.edit("control");
    await chooseMachine();
    await editor.press("#node-input-btn-machine-edit");
    assert.match(await page.innerText("#motion-machine-axes"), /X\s+vsmd, Flow/);
    await page.check('[data-setting="interlocks"] input[value="door"]');
    await page.check('[data-setting="interlocks"] input[value="X.s2"]');
    await editor.shoot("machine-interlocks");
    await editor.press("#node-config-dialog-ok");
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    const stored = await red.deployed();
    assert.deepEqual(
      [stored.find(({ name }) => name === "Cell").interlocks, stored.find(({ id }) => id === "x").offOnLock],
      [["door", "X.s2"], ["nmos2"]],
    );

    await editor.shows("door", "unknown");
    await editor.inject("open");
    await editor.shows("door", "off");
    await editor.shows("control", "locked: door");
    const bar = await openSidebar(editor, "x");
    await bar.says('the interlock "door" is open');
    await bar.click("enable");
    await bar.click("home");
    await bar.says("Close every interlock");
    await editor.shoot("machine-locked");
    await editor.inject("close");
    await bar.says('"door" has been');
    await bar.click("unlock");
    await editor.shows("control", "ready");
    await bar.says("The machine is not locked.");
    assert.deepEqual(
      editor.errors.filter((error) => !/400 .*motion\/axes/.test(error)),
      [],
    );
  });

  it("of the example shows its pause and its override", async () => {
    const red = await runNodeRed(bench(), example("A machine with a guard door"));
    const editor = await openEditor(bench(), red.url, { viewport: { width: 1860, height: 900 } });
    for (const [button, node, text] of [
      ["close", "door", "on"],
      ["unlock", "control", "ready"],
      ["slow", "control", "25"],
      ["prepare", "z", "homing"],
      [undefined, "x", "homing"],
      [undefined, "x", "0.00 mm, idle"],
      ["start", "x", "moving"],
      ["pause", "x", "paused"],
    ]) {
      if (button) await editor.inject(`guard-${button}`);
      await editor.shows(`guard-${node}`, text);
    }
    await editor.page.locator(".red-ui-notification").last().waitFor({ state: "hidden" });
    await editor.shoot("machine-example");
    assert.deepEqual(editor.errors, []);
  });
});
