const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { existsSync, mkdirSync, readdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { name } = require("../../package.json");
const { step } = require("../support/cell");
const { runNodeRed } = require("../system/support/browser");
const { onHttp, placed, poster, TAB } = require("../system/support/on-http");
const { Bench, clock, useBench } = require("../system/support/processes");

const ROOT = join(__dirname, "../..");
const npm = (cwd, ...args) =>
  execFileSync("npm", [...args, "--no-audit", "--no-fund", "--loglevel=error"], { cwd, encoding: "utf8" });

const FLOWS = [
  TAB,
  { id: "line", type: "motion-serial-bus", transport: "simulated" },
  { id: "missing", type: "motion-can-bus", interface: "missing0" },
  ...onHttp({ id: "x", type: "modbus-stepper", bus: "line", machine: "cell" }),
  { id: "cell", type: "motion-machine" },
  ...onHttp({ id: "control", type: "motion-control", machine: "cell" }),
  placed({ id: "cycle", type: "motion-cycle", machine: "cell", homeFirst: false, wires: [["feed"], [], []] }),
  placed({ ...step("feed", "moveBy", { x: { distance: 10 } }), wires: [["cycle"], []] }),
  ...onHttp({ id: "can", type: "hanstar", bus: "missing" }),
];

describe("installing into an empty Node-RED user folder", () => {
  const bench = useBench();
  let store, tarball;
  before(() => {
    store = new Bench();
    npm(ROOT, "pack", "--pack-destination", store.folder);
    tarball = join(store.folder, readdirSync(store.folder)[0]);
  });
  after(() => store.close());

  /** Moves a simulated axis, runs a cycle, and gives what a node on SocketCAN says. */
  async function installAndMove(args, program) {
    const userDir = join(bench().folder, "user");
    mkdirSync(userDir);
    writeFileSync(join(userDir, "package.json"), '{"private": true}');
    npm(userDir, "install", "--engine-strict", "--omit=dev", ...args);
    const red = await runNodeRed(
      bench(),
      FLOWS,
      { nodesExcludes: ["node-red-dashboard"] },
      { isInstalled: true, program },
    );
    const [{ url }, send] = [red, poster(red)];

    const dashboards = ["node-red-dashboard", "@flowfuse"].filter((each) =>
      existsSync(join(userDir, "node_modules", each)),
    );
    assert.deepEqual(dashboards, []);
    const { position, state } = await send("x", { command: "moveTo", position: 120 });
    assert.deepEqual([position, state], [120, "idle"]);
    await send("control", { command: "start", count: 3 });
    while ((await send("control", { command: "status" })).cycle.state !== "idle") await clock.pass(100);
    assert.equal((await send("x", { command: "status" })).position, 150);
    assert.equal((await fetch(`${url}/icons/${name}/motion-vsmd.svg`)).status, 200);
    assert.ok(existsSync(join(userDir, "node_modules", name, "examples/MQTT.json")));
    return (await send("can", { command: "status" })).message;
  }

  it("works from npm pack", async () => {
    assert.match(await installAndMove([tarball]), /missing0 does not exist/);
  });

  it("works without socketcan, and says how to get it", async () => {
    assert.match(await installAndMove([tarball, "--omit=optional"]), /npm install socketcan/);
  });

  it("works from a git URL, with what has been committed", async () => {
    assert.match(await installAndMove([`git+${pathToFileURL(ROOT)}`]), /missing0 does not exist/);
  });

  it("works on Node-RED 4.0, where an error has its code at the head of its text", async () => {
    const program = join(bench().folder, "user/node_modules/node-red/red.js");
    assert.match(await installAndMove([tarball, "node-red@4.0", "--omit=optional"], program), /^BUS_DOWN: /);
  });

  it("brings only what users need", () => {
    const files = execFileSync("tar", ["tf", tarball], { encoding: "utf8" }).trim().split("\n");
    const needed =
      /^package\/(package\.json|README\.md|CHANGELOG\.md|LICENSE|dist\/.*\.(js|json|html|svg)|docs\/.*|(examples|profiles)\/.*\.json)$/;
    assert.deepEqual(
      files.filter((file) => !needed.test(file)),
      [],
    );
  });
});
