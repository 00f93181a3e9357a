const assert = require("node:assert/strict");
const { example } = require("../support/examples");
const { openEditor, runNodeRed } = require("./support/browser");
const { useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const placed = (x, y, node) => ({ z: "tab", x, y, wires: [], ...node });
const FLOWS = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "line", type: "motion-serial-bus", name: "Line", transport: "simulated", baudRate: 115_200 },
  { id: "can", type: "motion-can-bus", name: "Rail", transport: "simulated" },
  { id: "cell", type: "motion-machine", name: "Cell" },
  placed(150, 60, { id: "r", type: "robomodule", name: "R", bus: "can", machine: "cell", speed: 4000 }),
  placed(150, 140, { id: "io", type: "motion-modbus-io", name: "Rack", bus: "line", machine: "cell" }),
  placed(150, 220, {
    id: "step",
    type: "motion-step",
    command: "moveBy",
    axes: ["r"],
    values: [{ distance: { type: "num", value: "9" } }],
  }),
];

describe("sensors, in Chromium", () => {
  const bench = useBench();

  it("are listed in a table, placed on a track, picked in a step, and decoded by the monitor", async () => {
    const red = await runNodeRed(bench(), FLOWS);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    async function addRow(cells) {
      await page.click('[data-action="add-row"]');
      for (const [name, value] of Object.entries(cells)) {
        const cell = page.locator(`[data-column="${name}"]`).last();
        await ((await cell.evaluate(({ tagName }) => tagName)) === "SELECT"
          ? cell.selectOption(value)
          : cell.fill(value));
      }
    }

    await editor.edit("io");
    await addRow({ name: "eye", table: "discrete", register: "3" });
    await addRow({ name: "heat", table: "input", register: "1,5", type: "float32", wordOrder: "lowFirst" });
    assert.match(await page.innerText('[data-setting="values"] .motion-problem'), /Row 2, Register/);
    await editor.shoot("sensors-table");
    await page.locator('[data-column="register"]').last().fill("10");
    await editor.press("#node-dialog-ok");

    await editor.edit("r");
    await page.fill("#node-input-homeInput", "ctl1");
    await page.fill("#node-input-searchSpeed", "-4000");
    await page.fill("#node-input-searchDistance", "9000");
    await addRow({ input: "ctl1", to: "-1000" });
    await editor.shoot("sensors-axis");
    await editor.press("#node-dialog-ok");

    await editor.edit("step");
    await page.click('[data-argument="until"] .red-ui-typedInput-option-trigger');
    await editor.shoot("sensors-step");
    await page.click('.red-ui-typedInput-options a[value="!eye"]:visible');
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    const stored = Object.fromEntries((await red.deployed()).map((node) => [node.id, node]));
    assert.deepEqual(
      [stored.io.values, stored.step.values[0].until],
      [
        [
          { name: "eye", table: "discrete", register: "3" },
          { name: "heat", table: "input", register: "10", type: "float32", wordOrder: "lowFirst" },
        ],
        { type: "str", value: "!eye" },
      ],
    );
    await editor.shows("io", "online");
    await editor.edit("io");
    await editor.press("#node-dialog-ok");
    assert.equal(
      await page.locator("#red-ui-header-button-deploy.disabled").count(),
      1,
      "saving alone changed it",
    );

    const bar = await openSidebar(editor);
    await bar.click("enable");
    await editor.shows("r", "idle");
    await bar.click("home");
    await editor.shows("r", "homing");
    await editor.shows("r", "idle");
    await bar.open("monitor", "line");
    await bar.says("heat = 0");
    await editor.shoot("sensors-monitor");
    assert.deepEqual(editor.errors, []);
  });

  it("of the feeder example end each feed", async () => {
    const red = await runNodeRed(bench(), example("Cut to length"));
    const editor = await openEditor(bench(), red.url);
    await editor.inject("feeder-start");
    await editor.shows("feeder-x", /^\d+[67]\d\.\d+ mm, idle/);
    await editor.shoot("sensors-example");
    assert.deepEqual(editor.errors, []);
  });
});
