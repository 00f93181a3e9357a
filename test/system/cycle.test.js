const assert = require("node:assert/strict");
const { cpSync, readFileSync } = require("node:fs");
const { join } = require("node:path");
const demo = require("../../scripts/demo-flow.json");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { ourErrors, panelOn } = require("./support/panel");
const { useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const SCREEN = { viewport: { width: 800, height: 480 } };

describe("the demo's cycle, in Chromium", () => {
  const bench = useBench();

  it("runs after two presses, goes on after the door, and tells why it stopped, on both dashboards and in the editor", async () => {
    cpSync(
      join(__dirname, "../../scripts/demo-points.json"),
      join(bench().folder, "user/motion/points/demo-cell.json"),
    );
    const red = await runNodeRed(bench(), demo);
    const [first, classic] = [
      await openPage(bench(), `${red.url}/dashboard/axes`, SCREEN),
      await openPage(bench(), `${red.url}/ui/`, SCREEN),
    ];
    const [panel, other] = [panelOn(first.page), panelOn(classic.page)];
    const open = (name) => classic.page.getByRole("tab", { name }).click();
    const bothShow = async (word) => {
      const texts = [];
      for (const { page } of [first, classic]) {
        await panelOn(page).says(word);
        const { x, y, width, height } = await page.locator(".panel").boundingBox();
        assert.ok(x + width <= 800 && y + height <= 480, `"${word}" reaches to ${x + width}, ${y + height}`);
        texts.push(await page.locator(".panel .keys").innerText());
      }
      assert.equal(texts[0], texts[1]);
    };

    await bothShow("Locked");
    await panel.press("Unlock");
    await bothShow("Ready");
    await first.page.getByLabel("Batch").fill("2");
    await panel.press("Start");
    await bothShow("Running");
    await open("Manual");
    await other.press("Switch door off");
    await open("Auto");
    await bothShow("Paused");
    await first.page.getByText("Close “door”, then press Resume.").waitFor();
    await first.shoot("cycle-door");
    await open("Manual");
    await other.press("Switch door on");
    await open("Auto");
    await panel.press("Resume");
    await first.page.getByText(/Total 1 · Last part/).waitFor();
    await first.page.getByRole("heading", { name: "feed to the eye" }).waitFor();
    await first.shoot("cycle-running");
    await other.press("Step");
    await first.page.getByText("It waits for Step.").waitFor();
    await other.press("Stop all");
    await bothShow("Locked");
    await first.page.getByText(/^Stopped at .* in “/).waitFor();
    await open("History");
    await classic.page.getByText('The interlock "door" has paused the machine.').waitFor();
    assert.deepEqual(ourErrors([...first.errors, ...classic.errors]), []);
    assert.doesNotMatch(red.log(), /\[(warn|error)\] \[.*\] (?!Node-RED was held up)/);

    // A Start that is pressed while the network is down starts nothing later.
    await panel.press("Unlock");
    await panel.says("Stopped");
    red.child.kill("SIGSTOP");
    await panel.press("Start");
    await panel.says("No connection").finally(() => red.child.kill("SIGCONT"));
    await panel.says("Stopped");
    for (const { page } of [first, classic]) await page.close();

    const editor = await openEditor(bench(), red.url, { viewport: { width: 1900, height: 800 } });
    const { page } = editor;
    await editor.shows("demo-cycle", "stopped, 1 / 2");
    await editor.shows("demo-index", /\d ms|\d s/);
    const sidebar = await openSidebar(editor);
    await sidebar.open("cycle");
    await sidebar.says("turn the table");
    await editor.shoot("cycle-editor");
    await sidebar.click("step");
    await editor.shows("demo-open", "waits for step");
    await sidebar.open("history");
    await sidebar.says('"panel" has stopped it');
    const [download] = await Promise.all([page.waitForEvent("download"), sidebar.click("export")]);
    const csv = readFileSync(await download.path(), "utf8");
    assert.equal(csv.match(/"cycleStart"/g).length, 2);
    await editor.shoot("cycle-history");
    assert.deepEqual([await page.evaluate("RED.nodes.dirty()"), editor.errors], [false, []]);

    assert.equal(await page.evaluate('RED.nodes.node("demo-cycle").valid'), true);
    await editor.node("demo-index").locator(".red-ui-flow-node").click({ force: true });
    await page.keyboard.press("Delete");
    await page.waitForFunction('RED.nodes.node("demo-cycle").valid === false');
  });
});
