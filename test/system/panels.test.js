const assert = require("node:assert/strict");
const { connect } = require("node:net");
const { example } = require("../support/examples");
const { openPage, runNodeRed } = require("./support/browser");
const { assertRests, DASHBOARDS, ourErrors, panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");

const TABLET = { viewport: { width: 1024, height: 600 }, hasTouch: true };
const ODD_NAME = '<img src=x onerror="alert(1)"> {{1+1}}';

for (const [name, { tab, path }] of Object.entries(DASHBOARDS)) {
  describe(`the operator panel for ${name}, in Chromium`, () => {
    const bench = useBench();

    /** The page reaches Node-RED over a network that can be cut. `x` asks the first axis itself for its status. */
    async function start(changes) {
      const placed = (node, wires) => ({ z: tab, x: 0, y: 0, wires, ...node });
      const read = { id: "read", type: "motion-step", command: "status", axes: [`${tab}-x`] };
      const red = await runNodeRed(bench(), [
        ...example(`Operator panel/${name}`, changes),
        placed({ id: "ask", type: "http in", url: "/x", method: "get" }, [["read"]]),
        placed(read, [["answer"], ["answer"]]),
        placed({ id: "answer", type: "http response" }, []),
      ]);
      const network = { isCut: false, held: [], sockets: [] };
      const { port } = await bench().serve((near) => {
        network.sockets.push(near);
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
      const panel = panelOn(opened.page);
      await panel.press("Enable all");
      await panel.says("Not homed");
      return { ...opened, ...panel, red, network, x: async () => (await fetch(`${red.url}/x`)).json() };
    }

    it("moves axes, says why it cannot, teaches points, and agrees with a second page", async () => {
      const { page, red, errors, x, ...panel } = await start({ [`${tab}-r`]: { name: ODD_NAME } });
      const other = await page.context().browser().newPage();
      await other.goto(red.url + path);
      assert.equal(await panel.button(`Home ${ODD_NAME}`).count(), 0);
      await panel.goTo("Z", "5");
      await panel.shows("Z", "It is not homed. Home it first.");
      await panel.press("Home all");
      await panel.says("Ready");
      await panel.goTo("X", "");
      await panel.card("X").getByText("Enter a target").waitFor();
      for (const [axis, target] of Object.entries({ X: "12.50", Y: "8.00", [ODD_NAME]: "3.00" })) {
        await panel.goTo(axis, target);
        await panelOn(other).shows(axis, axis === ODD_NAME ? /^(2\.9|3\.0)\d$/ : target);
      }
      await panel.says("Ready");
      await page.getByLabel("Its name").fill(ODD_NAME);
      await panel.press("Teach the point");
      await other.getByRole("option", { name: /^<img.*1}}$/ }).waitFor({ state: "attached" });

      await panel.card("X").getByRole("radio", { name: "1", exact: true }).check();
      await panel.button("Jog X forwards").press("Enter");
      await panel.shows("X", "13.50");
      await panel.says("Ready");
      await panel.press("Teach the point");
      await panel.press("Cancel");
      await panel.press("Go to the point");
      await panel.shows("X", "12.50");
      assert.equal(await assertRests(x), 12.5);
      assert.deepEqual([ourErrors(errors), await page.locator(".panel img").count()], [[], 0]);
      assert.doesNotMatch(red.log(), /\[(warn|error)\] \[/);
    });

    it("ends a jog at its release, when the network is cut and when the tab closes, and drops what comes late", async () => {
      const { page, x, network, ...panel } = await start();
      const jog = async () => {
        const { position } = await x();
        await panel.hold("Jog X forwards");
        await clock.until(async () => (await x()).position > position + 25);
      };
      await jog();
      await page.mouse.up();
      await assertRests(x);

      await jog();
      network.isCut = true;
      await panel.goTo("X", "900");
      await page.mouse.up();
      await panel.says("No connection");
      const position = await assertRests(x);
      network.isCut = false;
      for (const deliver of network.held) deliver();
      await panel.says("Not homed");
      assert.equal(await assertRests(x), position);

      await jog();
      await page.close();
      await assertRests(x);
    });

    it("repeats a stop that a dead connection has lost, and says so until it is confirmed", async () => {
      const { x, network, shoot, ...panel } = await start();
      await panel.goTo("X", "900");
      await panel.says("Moving");
      network.isCut = true;
      await panel.button("Stop all").click();
      await panel.says("Stop not confirmed");
      await shoot(`panel-open-stop-${tab}`);
      await clock.pass(4000);
      network.isCut = false;
      for (const socket of network.sockets.splice(0)) socket.destroy();
      await panel.says("Locked: stopped by");
      assert.ok((await assertRests(x)) < 900);
      await panel.press("Unlock");
      await clock.pass(1500);
      await panel.says("Not homed");
    });

    it("takes no scroll for a command, and no double click on Pause for a resume", async () => {
      const { page, x, ...panel } = await start();
      const touch = await page.context().newCDPSession(page);
      const slider = page.getByRole("slider");
      await slider.press("Home");
      await slider.press("PageUp");
      for (const control of [slider, panel.button("Jog X forwards")]) {
        await control.scrollIntoViewIfNeeded();
        const box = await control.boundingBox();
        const finger = (type, up) =>
          touch.send("Input.dispatchTouchEvent", {
            type,
            touchPoints: up === undefined ? [] : [{ x: box.x + 0.9 * box.width, y: box.y + 20 - up }],
          });
        await Promise.all([finger("touchStart", 0), ...[20, 40, 60].map((up) => finger("touchMove", up))]);
        await clock.pass(400);
        await finger("touchEnd");
        await clock.pass(800);
      }
      assert.deepEqual([await slider.inputValue(), await assertRests(x)], ["10", 0]);

      await panel.goTo("X", "900");
      await clock.until(async () => (await x()).position > 0);
      await panel.button("Pause").dblclick({ delay: 200 });
      await clock.pass(500);
      assert.equal((await x()).state, "paused");
      await panel.press("Resume");
      await panel.says("Moving");
      await page.keyboard.press("Escape");
      await assertRests(x);
    });

    it("stops from a page that has stayed open over a full deploy, and is scrolled", async () => {
      const { page, red, x, ...panel } = await start();
      await page.getByLabel("Speed of X").fill("7");
      const flows = (await red.deployed()).map((node) =>
        node.name === "Machine" ? { ...node, name: "Renamed" } : node,
      );
      const headers = { "content-type": "application/json", "node-red-deployment-type": "full" };
      await fetch(`${red.url}/flows`, { method: "POST", headers, body: JSON.stringify(flows) });
      await page.getByText("Renamed").waitFor();
      await panel.shows("X", /idle|disabled/);
      // A press is lost if the dashboard is still building its page anew.
      await clock.until(async () => {
        await panel.button("Enable all").dispatchEvent("click");
        await clock.pass(500);
        await page.getByLabel("Target of X", { exact: true }).fill("900");
        await panel.button("Go to the target of X").dispatchEvent("click");
        await clock.pass(1500);
        return (await x()).speed === 7;
      });
      await panel.button("Teach the point").scrollIntoViewIfNeeded();
      await page.locator(".floats").waitFor();
      const box = await panel.button("Stop all").boundingBox();
      await page.touchscreen.tap(box.x + box.width / 2, box.y + box.height / 2);
      assert.ok((await assertRests(x)) < 900);
      await panel.says("Locked: stopped by");
      await panel.press("Unlock");
      await panel.says("Not homed");
    });
  });
}
