const assert = require("node:assert/strict");
const motion = require("../../dist/nodes/index");
const { openPage, runNodeRed } = require("./support/browser");
const { clock, useBench } = require("./support/processes");
const { openSidebar } = require("./support/sidebar");

const FLOWS = [
  { id: "tab", type: "tab", label: "Flow" },
  { id: "bus", type: "motion-serial-bus", transport: "simulated", baudRate: 115_200 },
  { id: "cell", type: "motion-machine", name: "Cell" },
  {
    id: "x",
    type: "modbus-stepper",
    name: "X",
    bus: "bus",
    machine: "cell",
    z: "tab",
    x: 180,
    y: 60,
    wires: [],
  },
];
const PASSWORD = "for this test";
const HASH = "$2b$04$MM2PWTu68MYE9KLnT1nonu4n3yt3aLYhveEXdAAksdr01H7Pq6lRy";
const USERS = { admin: "*", viewer: "read" };
const MOVE = { command: "moveBy", distance: 100 };

/** Every route that the package registers, so that a new one cannot be missed here. */
function listRoutes() {
  const routes = [];
  const add = (method) => (path) =>
    routes.push([
      method,
      path.replace("axes/:id", "axes/x").replace("machines/:id", "machines/cell").replace(":id", "bus"),
    ]);
  motion({
    settings: {},
    nodes: { registerType() {} },
    auth: { needsPermission() {} },
    httpAdmin: { get: add("GET"), post: add("POST") },
  });
  return routes;
}

describe("the routes, with adminAuth", () => {
  const bench = useBench();

  async function start() {
    const users = Object.entries(USERS).map(([username, permissions]) => ({
      username,
      permissions,
      password: HASH,
    }));
    const { url } = await runNodeRed(bench(), FLOWS, { adminAuth: { type: "credentials", users } });
    const ask = (
      token,
      method,
      path,
      body = JSON.stringify({ ...MOVE, vendor: "modbus-stepper" }),
      type = "application/json",
    ) =>
      fetch(url + path, {
        method,
        headers: { "content-type": type, ...(token && { authorization: `Bearer ${token}` }) },
        body: method === "POST" ? body : undefined,
      });
    const tokens = {};
    for (const [username, scope] of Object.entries(USERS)) {
      const login = {
        client_id: "node-red-admin",
        grant_type: "password",
        scope,
        username,
        password: PASSWORD,
      };
      tokens[username] = (
        await (await ask(null, "POST", "/auth/token", JSON.stringify(login))).json()
      ).access_token;
    }
    const status = async () => (await (await ask(tokens.viewer, "GET", "/motion/axes/x")).json()).status;
    await clock.until(async () => (await status()).state === "idle");
    return { url, ask, status, ...tokens };
  }

  it("answer nobody without a login, and let a read-only user only look", async () => {
    const { ask, status, viewer } = await start();
    const routes = listRoutes();
    assert.ok(routes.some(([method]) => method === "POST"));
    for (const [method, path] of routes) {
      const codes = [(await ask(null, method, path)).status, (await ask(viewer, method, path)).status];
      assert.deepEqual(codes, [401, method === "GET" ? 200 : 401], `${method} ${path}`);
    }
    assert.deepEqual([(await status()).state, (await status()).position], ["idle", 0]);
  });

  it("move only for a JSON body, and only by the sidebar's commands", async () => {
    const { ask, status, admin } = await start();
    const post = (body, type) => ask(admin, "POST", "/motion/axes/x/command", body, type);
    assert.equal(
      (await post("command=moveBy&distance=100", "application/x-www-form-urlencoded")).status,
      415,
    );
    assert.equal((await post(JSON.stringify(MOVE), "text/plain")).status, 415);
    assert.equal((await post("[]")).status, 415);
    assert.equal((await ask(admin, "GET", "/motion/axes/x/command?command=moveBy&distance=100")).status, 404);
    assert.equal((await (await post('{"command": "run", "speed": 100}')).json()).code, "UNKNOWN_COMMAND");
    assert.equal(
      (await (await ask(admin, "POST", "/motion/axes/nobody/command")).json()).code,
      "INVALID_CONFIG",
    );
    assert.deepEqual([(await status()).state, (await status()).position], ["idle", 0]);

    assert.equal((await post(JSON.stringify(MOVE))).status, 200);
    await clock.until(async () => (await status()).position === 100);
  });

  it("show a read-only user the axis and its parameters, with the controls turned off", async () => {
    const { url } = await start();
    const opened = await openPage(bench(), url);
    await opened.page.fill("#node-dialog-login-username", "viewer");
    await opened.page.fill("#node-dialog-login-password", PASSWORD);
    await opened.page.click("#node-dialog-login-submit");
    await opened.page.locator(".red-ui-flow-node").first().waitFor();
    const bar = await openSidebar(opened, "x");
    await bar.says("0 steps");
    assert.deepEqual(await bar.texts(".motion-page button:enabled"), []);
    await bar.open("parameters");
    assert.equal(await bar.field("peakCurrentMa").inputValue(), "2700");
    assert.deepEqual(await bar.texts(".motion-page :is(button, select, input[type=text]):enabled"), [
      "Read",
      "Back up",
    ]);
  });
});
