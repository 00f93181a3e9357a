const assert = require("node:assert/strict");
const { openEditor, openPage } = require("./support/browser");
const { recordCommands, startCell } = require("./support/cell");
const { panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

/** Long enough for a screen to show what the first click has done. */
const BETWEEN_CLICKS_MS = 180;
const CONTROLS = "button, input, select";

/** How each state of the machine is reached from a ready and homed machine. */
const STATES = {
  ready: () => {},
  "not enabled": ({ control }) => control("disable"),
  "door open": ({ post }) => post("door", { on: false }),
  locked: ({ control }) => control("stop"),
  moving: ({ post }) => post("x", { command: "run", speed: 0.2 }),
  paused: ({ control }) => control("pause"),
  fault: ({ drives }) => drives.x.raise("encoder"),
  offline: ({ drives }) => (drives.x.powerOff(), clock.pass(600)),
};

async function enter(cell, state) {
  const { post, control, drives } = cell;
  if (!drives.x.isPowered) drives.x.powerOn();
  await post("door", { on: true });
  for (const command of ["quickStop", "unlock", "clearFault", "enable"]) await control(command);
  await control("override", { percent: 100 });
  for (const id of ["x", "y"]) await post(id, { command: "setPosition", position: 0 });
  await STATES[state](cell);
  await clock.pass(BETWEEN_CLICKS_MS);
}

/**
 * Double-clicks the controls of a screen in each state. The second click may only stop, or be a jog of the same button,
 * which moves only while it is down. Each control must also be in the same place in all states.
 */
async function tryAll({ cell, page, root, takeSent, skipped, answers }) {
  const controls = await root
    .locator(CONTROLS)
    .locator("visible=true")
    .and(root.locator(`:not(${skipped})`))
    .elementHandles();
  const nameOf = (control) =>
    control.evaluate((each) => each.getAttribute("aria-label") ?? each.dataset.action ?? each.outerHTML);
  const places = () => Promise.all(controls.map((control) => control.boundingBox()));
  const usual = await places();
  const asked = new Set();
  const devTools = await page.context().newCDPSession(page);

  async function doubleClick(control, state) {
    const [name, { x, y, width, height }] = [await nameOf(control), await control.boundingBox()];
    const middle = { x: x + width / 2, y: y + height / 2 };
    await page.mouse.move(middle.x, middle.y);
    // The clicks carry their own times, so that a busy machine does not make two single clicks of them.
    const startedAt = Date.now();
    const click = async (clickCount) => {
      const timestamp = (startedAt + (clickCount - 1) * BETWEEN_CLICKS_MS) / 1000;
      const event = { ...middle, button: "left", clickCount, timestamp };
      await devTools.send("Input.dispatchMouseEvent", { ...event, type: "mousePressed" });
      await clock.pass(30);
      await devTools.send("Input.dispatchMouseEvent", { ...event, type: "mouseReleased" });
    };
    await click(1);
    await clock.pass(BETWEEN_CLICKS_MS);
    const first = await takeSent();
    await click(2);
    const harmless = ["stop", "release", ...(/jog/i.test(name) ? ["jog"] : [])];
    assert.deepEqual(
      (await takeSent()).filter((command) => !harmless.includes(command)),
      [],
      `${name}, ${state}`,
    );
    for (const command of first) asked.add(command);
    return first.length > 0;
  }

  for (const state of Object.keys(STATES)) {
    await enter(cell, state);
    assert.deepEqual(await places(), usual, state);
    for (const control of controls) {
      let hasActed = await doubleClick(control, state);
      assert.deepEqual(await places(), usual, `after ${await nameOf(control)}, ${state}`);
      const [answer] = await root.locator(answers).locator("visible=true").elementHandles();
      if (answer) hasActed = (await doubleClick(answer, state)) || hasActed;
      if (hasActed && state !== "offline") await enter(cell, state);
    }
  }
  return [...asked].sort();
}

describe("a double click, in Chromium", function () {
  this.timeout(400_000);
  const bench = useBench();

  it("on any control of the panel asks for nothing more than its first click", async () => {
    const cell = await startCell(bench());
    const { page } = await openPage(bench(), cell.panelUrl, { viewport: { width: 1024, height: 700 } });
    const takeSent = await recordCommands(page);
    await panelOn(page).says("Ready");
    await page.getByLabel("Target of X", { exact: true }).fill("3");
    const asked = await tryAll({
      ...{ cell, page, takeSent, root: page.locator(".panel") },
      // Y's card is the same as X's. An open list is the browser's own window, and a tab leaves the view.
      skipped: '[aria-label="Y"] *, select, [role="tab"]',
      answers: ".question .primary, .cure button",
    });
    assert.deepEqual(
      asked,
      "clearFault enable goTo home jog moveBy moveTo override pause release resume setPosition stop teach unlock".split(
        " ",
      ),
    );
  });

  it("on any control of the sidebar asks for nothing more than its first click", async () => {
    const cell = await startCell(bench());
    const editor = await openEditor(bench(), cell.red.url);
    const { page } = editor;
    const takeSent = await recordCommands(page);
    await editor.shows("x", "idle");
    await page.locator("#red-ui-loading-progress").waitFor({ state: "hidden" });
    const bar = await openSidebar(editor, "x");
    // A file's dialog and an open list are the browser's own windows.
    const skipped =
      'select, [data-action="import"], [data-action="restore"], [data-axis="Y"] *, .motion-list *';
    const screen = {
      cell,
      page,
      takeSent,
      root: bar.find(".motion-page"),
      skipped,
      answers: '[data-action="confirm"]',
    };

    await bar.field("position").fill("3");
    assert.deepEqual(
      await tryAll(screen),
      "clearFault disable enable home jog moveTo release setPosition stop unlock".split(" "),
    );

    await enter(cell, "ready");
    await bar.open("points", "cell");
    const grid = bar.find('[data-point="tray"]');
    await grid.dblclick({ delay: 100 });
    assert.deepEqual([await takeSent(), await grid.getAttribute("aria-pressed")], [[], "true"]);
    // These questions are left open, or the grid would be gone.
    const answers = '[data-action="confirm"]:not(:has-text("OK"))';
    assert.deepEqual(await tryAll({ ...screen, answers }), "goTo jog release stop unlock".split(" "));
  });
});
