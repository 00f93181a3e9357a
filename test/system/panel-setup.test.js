const assert = require("node:assert/strict");
const frozen = require("../frozen/1-panels/flow.json");
const { bus } = require("../support/cell");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { DASHBOARDS, panelOn } = require("./support/panel");
const { useBench } = require("./support/processes");

const TAB = { id: "tab", type: "tab", label: "Flow" };
const NOTE = { id: "note", type: "comment", z: "tab", x: 120, y: 40, wires: [] };
const NAMES = ["X", "Y", "Z", "A", "B"];

describe("setting up a panel, in Chromium", () => {
  const bench = useBench();
  const inPalette = (page, type) => page.locator(`.red-ui-palette-node[data-palette-type="${type}"]`);

  for (const [name, { type }] of Object.entries(DASHBOARDS)) {
    it(`takes five axes, one panel and no wire for ${name}, by dialogs alone`, async () => {
      const red = await runNodeRed(bench(), [TAB, NOTE]);
      const editor = await openEditor(bench(), red.url);
      const { page } = editor;
      const drop = async (kind, row) => {
        await page.fill("#red-ui-palette-search input", kind);
        const nodes = page.locator("g.red-ui-flow-node-group");
        const before = await nodes.count();
        // On a busy machine the palette may still be filtering, and the drag then takes nothing along.
        for (let tries = 0; tries < 3 && (await nodes.count()) === before; tries++) {
          await editor.settle();
          await inPalette(page, kind).hover();
          await page.mouse.down();
          await page.mouse.move(450, 180 + 70 * row, { steps: 10 });
          await page.mouse.up();
          await nodes
            .nth(before)
            .waitFor({ timeout: 3000 })
            .catch(() => {});
        }
        await editor.edit(await nodes.nth(before).getAttribute("id"));
      };
      const inConfig = (selector) => page.locator(selector).last();
      const confirm = async () => (await inConfig("#node-config-dialog-ok").click(), editor.settle());

      for (const [row, axis] of NAMES.entries()) {
        await drop("modbus-stepper", row);
        if (row === 0) {
          await editor.press("#node-input-btn-bus-add");
          await page.selectOption("#node-config-input-transport", "simulated");
          await confirm();
          await editor.press("#node-input-btn-machine-add");
          await page.fill("#node-config-input-name", "Cell");
          await confirm();
        }
        await page.selectOption("#node-input-bus", { index: 0 });
        await page.selectOption("#node-input-machine", { label: "Cell" });
        await page.fill("#node-input-name", axis);
        await page.fill("#node-input-address", String(row + 1));
        await editor.press("#node-dialog-ok");
      }
      await drop(type, 5);
      await page.selectOption("#node-input-machine", { label: "Cell" });
      // FlowFuse Dashboard makes a page and a group for the first widget by itself.
      if (type === "ui_motion_panel") {
        await editor.press("#node-input-btn-group-add");
        await editor.press("#node-config-input-btn-tab-add");
        await confirm();
        await confirm();
      }
      await editor.shoot(`${type}-dialog`);
      await editor.press("#node-dialog-ok");
      await editor.deploy();
      assert.deepEqual(editor.errors, []);

      await page.goto(red.url + (type === "ui_motion_panel" ? "/ui/" : "/dashboard/"));
      const panel = panelOn(page);
      await panel.goTo("B", "250");
      await panel.shows("B", "250");
      assert.deepEqual(await panel.names(), [...NAMES, "Points"]);
      await editor.shoot(`${type}-new`);
    });
  }

  it("hides both panels where no dashboard is installed, and runs the axes", async () => {
    const nodes = bus("modbus-stepper", { x: { z: "tab", x: 200, y: 100, wires: [] } });
    const nodesExcludes = ["node-red-dashboard", "@flowfuse/node-red-dashboard"];
    const red = await runNodeRed(bench(), [TAB, ...nodes], { nodesExcludes });
    const editor = await openEditor(bench(), red.url);
    await editor.shows("x", "idle");
    const types = ["vsmd", ...Object.values(DASHBOARDS).map(({ type }) => type)];
    const shown = await Promise.all(types.map((type) => inPalette(editor.page, type).isVisible()));
    assert.deepEqual([shown, editor.errors], [[true, false, false], []]);
  });

  it("runs the frozen panels with adminAuth and without the editor", async () => {
    const adminAuth = { type: "credentials", users: [] };
    const red = await runNodeRed(bench(), frozen, { adminAuth, disableEditor: true });
    const station = await openPage(bench(), `${red.url}/dashboard/axes`);
    const other = await station.page.context().browser().newPage();
    await other.goto(`${red.url}/ui/`);
    const [panel, watch] = [panelOn(station.page), panelOn(other)];
    await panel.press("Enable X");
    await panel.shows("X", "idle");
    await panel.goTo("X", "900");
    await watch.shows("X", "moving");
    assert.deepEqual(await other.locator(".panel button:visible").allTextContents(), [
      "Stop all",
      "Stop",
      "Stop",
    ]);
    assert.deepEqual(await watch.names(), ["Z", "X", "Position"]);
    await watch.press("Stop all");
    await panel.shows("X", "idle");
    assert.equal((await fetch(`${red.url}/flows`)).status, 401);
  });

  it("stops every panel of a page by the stop that floats", async () => {
    const first = frozen.find(({ type }) => type === "ui-motion-panel");
    const second = { ...first, id: "second", order: 2, machine: "", axes: ["panel-r"] };
    const red = await runNodeRed(bench(), [...frozen, second]);
    const { page } = await openPage(bench(), `${red.url}/dashboard/axes`, {
      viewport: { width: 800, height: 480 },
    });
    const panel = panelOn(page);
    await panel.shows("X", "disabled");
    await page.locator(".floats").waitFor();
    await page.mouse.click(700, 30);
    await panel.says("Locked: stopped by Station");
  });
});
