const assert = require("node:assert/strict");
const { example } = require("../support/examples");
const { openEditor, openPage, runNodeRed } = require("./support/browser");
const { recordCommands, startCell } = require("./support/cell");
const { panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

/** Runs in the page. */
function isInSight(element) {
  const { x, y, height } = element.getBoundingClientRect();
  return [2, height - 2].every((down) =>
    element.contains(element.ownerDocument.elementFromPoint(x + 9, y + down)),
  );
}

describe("the sidebar acts on what it shows", () => {
  const bench = useBench();
  async function start(changes) {
    const cell = await startCell(bench(), changes);
    const editor = await openEditor(bench(), cell.red.url);
    return { ...cell, editor, page: editor.page, bar: await openSidebar(editor, "x") };
  }

  it("keeps a jog's speed, takes no Space after the pointer, and shows a stalled network, whose late jog moves nothing", async () => {
    const { editor, page, bar, positions, post, red } = await start();
    await bar.field("speed").fill("2,5");
    for (const id of ["y", "x"]) await bar.open("axis", id);
    assert.equal(await bar.field("speed").inputValue(), "2,5");
    await bar.button("jogUp").click({ delay: 300 });
    await editor.shows("x", /^(?!0\.00)\d\.\d+ mm, idle/);
    const before = await positions();
    await page.mouse.move(700, 500);
    await page.keyboard.press("Space", { delay: 400 });

    const held = [];
    await page.route("**/motion/**", (route) => held.push(route));
    await bar.button("jogUp").click({ delay: 200 });
    await bar.says("Node-RED does not answer.");
    await clock.until(async () => (await bar.texts(".motion-reading"))[0] === "– unknown");
    await editor.shoot("sidebar-stalled");
    await held.find((route) => /"speed":2/.test(route.request().postData())).continue();
    await bar.says("came late");
    const headers = { "content-type": "application/json", "motion-time": String(Date.now() - 5) };
    await post("control", { command: "stop" });
    await post("control", { command: "unlock" });
    const body = JSON.stringify({ command: "moveTo", position: 50 });
    const overtaken = await fetch(`${red.url}/motion/axes/x/command`, { method: "POST", headers, body });
    assert.match((await overtaken.json()).message, /came late/);
    await clock.pass(300);
    assert.deepEqual(await positions(), before);
  });

  it("teaches, goes to and edits a point by the ticks and the values of that moment", async () => {
    const { editor, bar, post, control, positions } = await start();
    const tick = (axis) => bar.find(`.motion-jogger[data-axis="${axis}"] [name="axis"]`);
    const pointIs = (name, expected) =>
      clock.until(
        async () => JSON.stringify((await control("getPoints"))[name]) === JSON.stringify(expected),
      );
    await bar.open("points", "cell");
    await bar.find('[data-point="p1"]').waitFor();
    await bar.field("point").pressSequentially("p10");
    await bar.click("teach");
    await pointIs("p10", { X: 0, Y: 0 });

    await control("goTo", { point: "a" });
    await clock.pass(500);
    await bar.click("teach");
    await tick("Y").uncheck();
    await bar.click("confirm");
    await pointIs("p10", { X: 10, Y: 0 });

    await bar.find('[data-point="p1"]').click();
    await control("setPoints", { points: { p1: { X: 5, Y: 7 } } });
    await bar.says("X 5, Y 7");
    await bar.click("goTo");
    await clock.until(async () => String(await positions()) === "5,7");

    await editor.page.setViewportSize({ width: 1366, height: 600 });
    await bar.click("edit");
    await bar.find('input[data-axis="X"]').fill("150");
    await bar.says("X cannot reach p1");
    for (const part of [bar.find(".motion-warning"), bar.button("confirm")])
      assert.ok(await part.evaluate(isInSight), await part.textContent());
    await editor.shoot("points-short-window");
    const answer = await bar.button("confirm").boundingBox();
    await bar.find('input[data-axis="X"]').fill("");
    await bar.says("p1 loses its position for X");
    assert.deepEqual(await bar.button("confirm").boundingBox(), answer);
    await bar.find('input[data-axis="X"]').fill("150");
    await control("setPoints", { points: { p1: { X: 5, Y: 9 } } });
    await bar.click("confirm");
    await pointIs("p1", { X: 150, Y: 9 });

    await post("control", { command: "goTo", point: "tray", cell: "next" });
    await bar.find('[data-point="b"]').click();
    await bar.click("teach");
    await bar.says(/its cells will be in other places\.\s+Two corners of tray are in the same place/);
    await editor.shoot("points-warnings");
    await bar.click("cancel");
    await bar.find('[data-point="tray"]').click();
    await bar.field("cell").fill("next");
    await bar.click("goTo");
    await bar.says("Enter the number of a cell.");
    await bar.click("edit");
    await bar.field("columns").fill("4");
    await bar.says("it counts as full");
  });

  it("shows what a partly refused Write has left, saves nothing unseen, and warns only of a new microstep", async () => {
    const { bar, drives, post } = await start();
    drives.x.settings.peakCurrentA = 2;
    await bar.open("parameters");
    await bar.field("acc").fill("500");
    await bar.field("crn").fill("5");
    await bar.click("write");
    await bar.says("did not keep crn");
    assert.deepEqual(await bar.texts(".motion-changed code"), ["crn"]);
    await bar.click("read");
    await bar.find(".motion-changed").waitFor({ state: "detached" });

    await post("x", { command: "setParams", params: { dec: 700 } });
    await bar.click("save");
    await bar.says("nothing was saved");
    assert.equal(await bar.field("dec").inputValue(), "700");

    for (const [mcs, isWarned] of [
      ["5", true],
      ["4", false],
    ]) {
      await bar.field("mcs").selectOption(mcs);
      await clock.pass(500);
      await bar.click("write");
      await bar.says("Written: mcs.");
      assert.equal(await bar.find(".motion-warning").isVisible(), isWarned);
    }
  });
});

describe("the panel tells the truth", () => {
  const bench = useBench();

  it("on a phone: two fingers, a minus and a comma, long names, and each result in the card that was pressed", async () => {
    const name = "The slide of the second station, left";
    const cell = await startCell(bench(), { y: { name, homeOrder: 0 } });
    const { page, shoot } = await openPage(bench(), cell.panelUrl, {
      viewport: { width: 360, height: 1400 },
      hasTouch: true,
    });
    const takeSent = await recordCommands(page);
    const panel = panelOn(page);
    await panel.says("Ready");
    const end = await panel.card(name).getByText(", left").boundingBox();
    assert.ok(end.width > 20 && end.x + end.width < 360);

    const touch = await page.context().newCDPSession(page);
    const boxes = await Promise.all(
      ["backwards", "forwards"].map((way) => panel.button(`Jog X ${way}`).boundingBox()),
    );
    const fingers = boxes.map(({ x, y }, id) => ({ id, x: x + 20, y: y + 20 }));
    for (const count of [1, 2]) {
      await takeSent();
      await touch.send("Input.dispatchTouchEvent", {
        type: "touchStart",
        touchPoints: fingers.slice(0, count),
      });
      await clock.pass(count === 1 ? 240 : 800);
    }
    assert.deepEqual(await takeSent(), ["release"]);
    await touch.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });

    await page.getByLabel("Target of X", { exact: true }).fill("12,5");
    await panel.press("Change the sign of the target of X");
    await panel.press("Go to the target of X");
    await panel.shows("X", "−12.50");
    await panel.says("Ready");

    await page.getByLabel("Point", { exact: true }).selectOption("");
    await page.getByLabel("Its name").fill("new");
    await panel.press("Teach the point");
    await panel.shows("Points", 'The point "new" is saved.');
    await cell.control("setPoints", { points: { far: { X: 500 } } });
    await page.getByLabel("Point", { exact: true }).selectOption("far");
    await panel.press("Go to the point");
    await panel.shows("Points", /outside the soft limits/);

    cell.drives.x.raise("encoder");
    await panel.says("Fault on X");
    await shoot("panel-phone");
    await cell.post("y", { command: "run", speed: 1 });
    await page.getByText("Keep clear of the machine.").waitFor();
    cell.drives.x.powerOn();
    await panel.shows("X", "disabled");
    await panel.shows("X", /The drive reports an encoder fault/);
  });

  it("warns of a cell out of reach, of a drive that falls silent in a move, and of cards that have changed", async () => {
    const cell = await startCell(bench());
    const { page, shoot } = await openPage(bench(), cell.panelUrl, {
      viewport: { width: 1024, height: 900 },
    });
    const panel = panelOn(page);
    await cell.control("setPoints", { points: { c: { X: 10, Y: 20 } } });
    await cell.control("setGrid", { point: "tray", corners: "a,b,c", columns: 3, rows: 2 });
    await page.getByLabel("Point", { exact: true }).selectOption("c");
    await panel.press("Teach the point");
    await cell.post("x", { command: "moveTo", position: 95, speed: 200 });
    await panel.shows("X", "95.00");
    await panel.press("Yes");
    await panel.shows("Points", /X cannot reach the last cell of tray: 105 mm/);
    await shoot("panel-question");
    assert.deepEqual((await cell.control("getPoints")).c, { X: 10, Y: 20 });

    await cell.post("x", { command: "run", speed: -1 });
    await panel.says("Moving");
    cell.drives.x.powerOff();
    await cell.control("stop");
    await panel.says("No answer from X");
    await page.getByText("It may still be moving").waitFor();
    cell.drives.x.powerOn();

    const takeSent = await recordCommands(page);
    await panel.button("Set zero of X").hover();
    const flows = (await cell.red.deployed()).map((node) => (node.id === "x" ? { ...node, d: true } : node));
    const headers = { "content-type": "application/json", "node-red-deployment-type": "nodes" };
    await fetch(`${cell.red.url}/flows`, { method: "POST", headers, body: JSON.stringify(flows) });
    await panel.card("X").waitFor({ state: "detached" });
    await shoot("panel-changed");
    const home = page.locator('[aria-label="Home Y"]');
    await home.focus();
    await page.keyboard.press("Enter");
    const { x, y } = await home.boundingBox();
    await page.mouse.click(x + 5, y + 5);
    assert.deepEqual([await takeSent(), await page.locator(".passing:not(:empty)").count()], [[], 0]);
    await page.getByText("The cards have changed").waitFor({ state: "hidden" });
  });

  it("is shown without buttons on a classic dashboard that is read-only", async () => {
    const red = await runNodeRed(bench(), example("Operator panel/node-red-dashboard"), {
      ui: { readOnly: true },
    });
    const { page, shoot } = await openPage(bench(), `${red.url}/ui/`);
    await panelOn(page).shows("Y", "idle");
    await page.getByText("cannot stop the machine").waitFor();
    await shoot("panel-one-way");
    assert.equal(await page.locator(".panel button:visible").count(), 0);
  });
});
