const { join } = require("node:path");
const { chromium } = require("playwright-core");
const { findChromium } = require("../../../scripts/chromium");
const { startNodeRed } = require("../../../scripts/node-red");

const FLAGS = [
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
  "--disable-quic",
  "--disable-gpu",
];
const SCREENSHOTS = process.env.SCREENSHOTS ?? join(__dirname, "../../../screenshots");

/** Node-RED in a process of its own. `log` gives what it has printed. */
async function runNodeRed(bench, flows, settings, options) {
  let log = "";
  const userDir = join(bench.folder, "user");
  const red = startNodeRed({
    userDir,
    port: await bench.freePort(),
    flows,
    settings,
    ...options,
    onOutput: (text) => (log += text),
  });
  const stop = () => {
    red.child.kill("SIGTERM");
    return red.exited;
  };
  bench.defer(stop);
  await red.started;
  const deployed = async () => (await fetch(`${red.url}/flows`)).json();
  return { ...red, stop, deployed, log: () => log };
}

/** A page whose console errors are kept in `errors`. `shoot` saves a screenshot, for looking at. */
async function openPage(bench, url, options) {
  const browser = await chromium.launch({ executablePath: findChromium(), args: FLAGS });
  bench.defer(() => browser.close());
  const page = await browser.newPage({
    viewport: { width: 1560, height: 1000 },
    locale: "en-US",
    ...options,
  });
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.stack));
  page.on(
    "console",
    (message) => message.type() === "error" && errors.push(`${message.text()} at ${message.location().url}`),
  );
  await page.goto(url);
  return {
    page,
    errors,
    shoot: (name) => page.screenshot({ path: join(SCREENSHOTS, `${name}.png`), animations: "disabled" }),
  };
}

/** The editor, with the steps that its users take. */
async function openEditor(bench, url, options) {
  const opened = await openPage(bench, url, options);
  const { page } = opened;
  await page.locator(".red-ui-flow-node").first().waitFor();
  await page.locator("#red-ui-loading-progress").waitFor({ state: "hidden" });
  const node = (id) => page.locator(`g[id="${id}"]`);
  // Trays slide, and take no clicks meanwhile.
  const settle = () => page.waitForTimeout(500);
  return {
    ...opened,
    node,
    settle,
    /** Opens all groups of the dialog too, unless it is to stay as a user finds it. */
    async edit(id, { isFolded = false } = {}) {
      // The editor times a double click itself, and a busy machine or a closing tray makes it miss one.
      const done = page.locator("#node-dialog-ok");
      await done.waitFor({ state: "detached" });
      for (let tries = 0; tries < 4 && !(await done.isVisible()); tries++) {
        await node(id).locator(".red-ui-flow-node").dblclick({ force: true });
        await done.waitFor({ timeout: 5000 }).catch(() => {});
      }
      await done.waitFor();
      await settle();
      if (!isFolded)
        await page
          .locator(".motion-form details")
          .evaluateAll((groups) => groups.forEach((group) => (group.open = true)));
    },
    async press(selector) {
      await page.click(selector);
      await settle();
    },
    async deploy() {
      await page.click("#red-ui-header-button-deploy");
      await page.getByText("Successfully deployed").last().waitFor();
    },
    inject: (id) =>
      node(id)
        .locator(".red-ui-flow-node-button-button")
        .click({ position: { x: 4, y: 8 } }),
    shows: (id, text) =>
      node(id).locator(".red-ui-flow-node-status-label").filter({ hasText: text }).waitFor(),
  };
}

module.exports = { openEditor, openPage, runNodeRed };
