const assert = require("node:assert/strict");
const { connect } = require("node:net");
const { example } = require("../support/examples");
const { openPage, runNodeRed } = require("./support/browser");
const { clock, useBench } = require("./support/processes");

const TABLET = { viewport: { width: 1024, height: 768 }, hasTouch: true };
const PANELS = {
  "FlowFuse Dashboard": { tab: "panel", path: "/dashboard/axes" },
  "node-red-dashboard": { tab: "classic", path: "/ui/" },
};
/** node-red-dashboard logs these on any page with one tab. */
const ITS_OWN = /loading\.html|SideNav/;

for (const [name, { tab, path }] of Object.entries(PANELS)) {
  describe(`the operator panel for ${name}, in Chromium`, () => {
    const bench = useBench();

    /** The page reaches Node-RED over a network that can be cut. `x` asks the first axis itself for its status. */
    async function start() {
      const nodes = example(`Operator panel/${name}`);
      const placed = (node, wires) => ({ z: tab, x: 0, y: 0, wires, ...node });
      const read = { id: "read", type: "motion-step", command: "status", axes: [`${tab}-x`] };
      const red = await runNodeRed(bench(), [
        ...nodes,
        placed({ id: "ask", type: "http in", url: "/x", method: "get" }, [["read"]]),
        placed(read, [["answer"], ["answer"]]),
        placed({ id: "answer", type: "http response" }, []),
      ]);
      const network = { isCut: false, held: [] };
      const { port } = await bench().serve((near) => {
        const far = connect(new URL(red.url).port, "127.0.0.1").on("error", () => {});
        for (const [from, to] of [
          [near, far],
          [far, near],
        ]) {
          from.on("data", (chunk) =>
            network.isCut ? network.held.push(() => to.write(chunk)) : to.write(chunk),
          );
          from.on("close", () => to.destroy());
        }
      });
      const opened = await openPage(bench(), `http://127.0.0.1:${port}${path}`, TABLET);
      const card = (index) => {
        const root = opened.page.locator(".axis").nth(index);
        return {
          press: (label) => root.getByRole("button", { name: label }).click(),
          type: (target) => root.getByLabel("Target").fill(target),
          shows: (text) => root.getByText(text).waitFor(),
          async hold(label) {
            await root.getByRole("button", { name: label }).hover();
            await opened.page.mouse.down();
          },
        };
      };
      await card(0).press("Enable");
      await card(0).shows("idle");
      return { ...opened, red, card, network, x: async () => (await fetch(`${red.url}/x`)).json() };
    }

    async function assertStays(x, ms = 700) {
      const before = await x();
      await clock.pass(ms);
      assert.deepEqual([before.state, (await x()).position], ["idle", before.position]);
    }

    it("moves each axis to a typed target, shows errors, and moves nothing for a blank field", async () => {
      const { page, card, x, errors, shoot, red } = await start();
      await card(2).type("5");
      await card(2).press("Go");
      await card(2).shows(/needs a homed axis/);
      await card(2).press("Home");
      await card(3).press("Enable");
      for (const [index, target] of ["12.50", "-8.00", "30.00", "21.00"].entries()) {
        await card(index).shows("idle");
        await card(index).type(target);
        await card(index).press("Go");
      }
      for (const [index, target] of ["12.50", "-8.00", "30.00", "21.00"].entries())
        await card(index).shows(`${target} mm`);
      await shoot(tab);

      await card(0).type("");
      await card(0).press("Go");
      await card(0).shows(/must be a number/);
      await assertStays(x);
      assert.equal((await x()).vendor.steps, 1250);
      assert.equal(await page.locator("canvas").count(), 4);
      assert.deepEqual(
        errors.filter((error) => !ITS_OWN.test(error)),
        [],
      );
      assert.doesNotMatch(red.log(), /\[(warn|error)\] \[/);
    });

    it("jogs while the button is held, and stops at its release, at the large stop, and when the page closes", async () => {
      const { page, card, x } = await start();
      await card(0).hold("Jog +");
      await clock.until(async () => (await x()).position > 15);
      await page.mouse.up();
      await card(0).shows("idle");
      await assertStays(x);

      await card(0).type("900");
      await card(0).press("Go");
      await card(0).shows("moving");
      await page.getByRole("button", { name: "STOP ALL" }).tap();
      await card(0).shows("idle");
      await assertStays(x);

      await card(0).hold("− Jog");
      await clock.until(async () => (await x()).speed === -10);
      await page.close();
      await clock.pass(1000);
      await assertStays(x);
    });

    it("stops when the network is lost, and drops the commands that it delivers late", async () => {
      const { page, card, x, network } = await start();
      await card(0).hold("Jog +");
      await clock.until(async () => (await x()).speed === 10);
      network.isCut = true;
      await clock.pass(1000);
      await page.mouse.up();
      await card(0).type("900");
      await card(0).press("Go");
      await card(0).shows("offline");
      await assertStays(x);

      const { position } = await x();
      network.isCut = false;
      for (const deliver of network.held) deliver();
      await card(0).shows("idle");
      await assertStays(x);
      assert.equal((await x()).position, position);
    });
  });
}
