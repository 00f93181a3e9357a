const assert = require("node:assert/strict");
const { writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { example } = require("../support/examples");
const { openPage, runNodeRed } = require("./support/browser");
const { DASHBOARDS, panelOn } = require("./support/panel");
const { clock, useBench } = require("./support/processes");

const LOGIN = { username: "operator", password: "for this test" };
const HTTP_NODE_AUTH = {
  user: "operator",
  pass: "$2b$04$MM2PWTu68MYE9KLnT1nonu4n3yt3aLYhveEXdAAksdr01H7Pq6lRy",
};
/** A login by a cookie, as a dashboard's own middleware may have. */
const BY_COOKIE =
  "{ middleware: (request, response, next) => request.headers.cookie === 'user=operator' ? next() : response.sendStatus(401) }";

/** A socket.io client of its own, by HTTP polling. It has no password and no cookie. */
async function openSocket(url) {
  const base = `${url}/socket.io/?EIO=4&transport=polling`;
  const { sid } = JSON.parse((await (await fetch(base)).text()).slice(1));
  const post = (body) => fetch(`${base}&sid=${sid}`, { method: "POST", body });
  await post("40");
  await (await fetch(`${base}&sid=${sid}`)).text();
  return {
    emit: (...event) => post(`42${JSON.stringify(event)}`),
    /** Gives the text of what has come since the last call. */
    poll: async () => (await fetch(`${base}&sid=${sid}`)).text(),
  };
}

for (const [name, { type, path }] of Object.entries(DASHBOARDS)) {
  describe(`a panel for ${name}, behind a login`, () => {
    const bench = useBench();
    const nodes = example(`Operator panel/${name}`);
    const { id } = nodes.find((node) => node.type === type);
    const root = path.slice(0, path.lastIndexOf("/"));

    /** Presses buttons as a page would, but for its login. */
    async function strangerAt(red) {
      const socket = await openSocket(red.url + root);
      const send = (payload) =>
        type === "ui_motion_panel"
          ? socket.emit("update-value", { id, value: payload })
          : socket.emit("widget-send", id, { payload });
      return async (command) => {
        let frame;
        await send({ kind: "watch", needsAll: true });
        while (!frame)
          frame = [...(await socket.poll()).matchAll(/"run":"(\w+)","number":\d+,"time":(\d+)/g)].at(-1);
        await send({
          kind: "command",
          page: "other",
          run: frame[1],
          time: Number(frame[2]),
          command,
          values: {},
        });
      };
    }

    async function assertOnlyStops(red, panel) {
      const press = await strangerAt(red);
      await press("stop");
      await panel.says("Locked: stopped by");
      await press("unlock");
      await clock.pass(1000);
      await panel.says("Locked: stopped by");
      await panel.press("Unlock");
      await panel.says("Not enabled");
    }

    it("takes any command from a socket where there is none", async () => {
      const red = await runNodeRed(bench(), nodes);
      const panel = panelOn((await openPage(bench(), red.url + path)).page);
      await panel.says("Not enabled");
      await (
        await strangerAt(red)
      )("enable");
      await panel.says("Not homed");
    });

    it("takes only stops from a socket that has not passed httpNodeAuth", async () => {
      const red = await runNodeRed(bench(), nodes, { httpNodeAuth: HTTP_NODE_AUTH });
      const { page } = await openPage(bench(), red.url + path, { httpCredentials: LOGIN });
      await assertOnlyStops(red, panelOn(page));
      assert.equal((await fetch(`${red.url}${root}/motion-panel-pass`, { method: "POST" })).status, 401);
      assert.doesNotMatch(red.log(), /\[(warn|error)\] \[/);
    });

    it("does the same for the dashboard's middleware, warns that it cannot judge that, and tells a page that is shut out", async () => {
      const settingsFile = join(bench().folder, "settings.js");
      const red = await runNodeRed(
        bench(),
        nodes,
        {},
        {
          wrapSettings: (file) => {
            writeFileSync(
              settingsFile,
              `module.exports = { ...require(${JSON.stringify(file)}), ui: ${BY_COOKIE} };`,
            );
            return settingsFile;
          },
        },
      );
      const cookies = [{ name: "user", value: "operator", domain: "127.0.0.1", path: root }];
      const { page, shoot } = await openPage(bench(), red.url + path, { storageState: { cookies } });
      await assertOnlyStops(red, panelOn(page));
      assert.equal(red.log().match(/Set httpNodeAuth, or the dashboard's ioMiddleware/g).length, 1);

      await page.route("**/motion-panel-pass", (route) => route.fulfill({ status: 401 }));
      await page.reload();
      await panelOn(page).says("Not logged in");
      await shoot(`panel-shut-out-${type}`);
    });
  });
}
