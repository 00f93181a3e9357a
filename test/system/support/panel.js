const assert = require("node:assert/strict");
const { clock } = require("./processes");

const DASHBOARDS = {
  "FlowFuse Dashboard": { type: "ui-motion-panel", tab: "panel", path: "/dashboard/panel" },
  "node-red-dashboard": { type: "ui_motion_panel", tab: "classic", path: "/ui/" },
};

/** node-red-dashboard logs these on any page with one tab. */
const ourErrors = (errors) => errors.filter((error) => !/loading\.html|SideNav/.test(error));

/** What an operator does with the panel on a page. */
function panelOn(page) {
  const button = (name) => page.getByRole("button", { name, exact: true });
  const card = (name) => page.getByRole("region", { name, exact: true });
  return {
    button,
    card,
    press: (name) => button(name).and(page.locator(':not([aria-disabled="true"])')).click(),
    says: (text) => page.getByRole("heading", { name: text, level: 2 }).waitFor(),
    shows: (name, text) => card(name).getByText(text, { exact: true }).first().waitFor(),
    names: () => page.locator("section.card h3").allTextContents(),
    async hold(name) {
      await button(name).hover();
      await page.mouse.down();
    },
    async goTo(name, target) {
      await page.getByLabel(`Target of ${name}`, { exact: true }).fill(target);
      await button(`Go to the target of ${name}`).click({ force: true });
    },
  };
}

/** `status` asks an axis itself. Gives where it rests. */
async function assertRests(status) {
  await clock.until(async () => (await status()).state === "idle", 5000);
  const { position } = await status();
  await clock.pass(700);
  assert.equal((await status()).position, position);
  return position;
}

module.exports = { assertRests, DASHBOARDS, ourErrors, panelOn };
