const assert = require("node:assert/strict");
const { openEditor, runNodeRed } = require("./support/browser");
const { useBench } = require("./support/processes");

const placed = (x, y, node) => ({ z: "tab", x, y, wires: [], ...node });
const axis = (id, y, type, more) =>
  placed(150, y, { id, type, name: id.toUpperCase(), bus: "bus", unit: "mm", stepsPerUnit: 100, ...more });
const FLOWS = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "bus", type: "motion-serial-bus", transport: "simulated", baudRate: 115_200 },
  axis("x", 60, "modbus-stepper", { address: 1 }),
  axis("y", 140, "modbus-stepper", { address: 2, unit: "deg" }),
  placed(150, 240, {
    id: "go",
    type: "inject",
    name: "go",
    payload: "7",
    payloadType: "num",
    repeat: "",
    wires: [["step"]],
  }),
  placed(360, 240, { id: "step", type: "motion-step", command: "moveTo", axes: [], wires: [[], []] }),
];

describe("the dialog of a step, in Chromium", () => {
  const bench = useBench();

  it("sets up a two-axis move that runs, and keeps its axes through a copy", async () => {
    const red = await runNodeRed(bench(), FLOWS);
    const editor = await openEditor(bench(), red.url);
    const { page } = editor;
    const row = (id, name) => page.locator(`[data-axis="${id}"][data-argument="${name}"]`);
    const fill = (id, name, value) => row(id, name).locator(".red-ui-typedInput-input").fill(value);

    await editor.edit("step");
    for (const id of ["x", "y"]) await page.check(`#motion-step-axes input[value="${id}"]`);
    const commands = await page
      .locator("#node-input-command option")
      .evaluateAll((all) => all.map(({ value }) => value));
    assert.deepEqual(
      ["factoryReset", "disable", "shake"].map((name) => commands.includes(name)),
      [true, false, false],
    );
    await page.selectOption("#node-input-command", "moveBy");
    assert.equal(await row("y", "speed").locator(".motion-unit").innerText(), "deg/s");
    await fill("x", "distance", "12.5");
    await row("y", "distance").locator(".red-ui-typedInput-type-select").click();
    await page.locator('.red-ui-typedInput-options a[value="msg"]:visible').click();
    await fill("y", "distance", "payload");
    for (const id of ["x", "y"]) await fill(id, "speed", "20");
    await page.check("#node-input-together");
    await editor.shoot("step");
    await editor.press("#node-dialog-ok");
    await editor.deploy();
    await editor.inject("go");
    await editor.shows("x", "12.50 mm, idle");
    await editor.shows("y", "7.00 deg, idle");

    await editor.edit("step");
    assert.equal(await page.inputValue("#node-input-command"), "moveBy");
    await editor.press("#node-dialog-ok");
    assert.equal(
      await page.locator("#red-ui-header-button-deploy.disabled").count(),
      1,
      "saving alone changed it",
    );

    await page.click("#red-ui-workspace-chart", { position: { x: 700, y: 500 } });
    await page.keyboard.press("Control+a");
    await page.keyboard.press("Control+c");
    await page.keyboard.press("Control+v");
    await page.mouse.click(800, 600);
    const [original, copy] = await page.evaluate(
      "RED.nodes.filterNodes({type: 'motion-step'}).map((n) => RED.nodes.convertNode(n))",
    );
    assert.deepEqual(copy.values, original.values);
    assert.ok(copy.axes.length === 2 && copy.axes.every((id) => !original.axes.includes(id)));

    await editor.node("y").locator(".red-ui-flow-node").click({ force: true });
    await page.keyboard.press("Delete");
    await editor.node("step").locator(".red-ui-flow-node-error").waitFor();
    await editor.edit("step");
    assert.match(await page.innerText("#motion-step-problem"), /deleted/);
    assert.deepEqual(editor.errors, []);
  });
});
