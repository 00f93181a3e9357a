const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { existsSync, mkdirSync, readdirSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { pathToFileURL } = require("node:url");
const { name } = require("../../package.json");
const { runNodeRed } = require("../system/support/browser");
const { Bench, useBench } = require("../system/support/processes");

const ROOT = join(__dirname, "../..");
const npm = (cwd, ...args) =>
  execFileSync("npm", [...args, "--no-audit", "--no-fund", "--loglevel=error"], { cwd, encoding: "utf8" });

/** A POST to /ID goes to that axis, and is answered with its payload or its error. */
function axisOnHttp(id, type, bus) {
  const placed = (node, wires) => ({ z: "tab", x: 0, y: 0, wires, ...node });
  return [
    { id: `${id}-bus`, ...bus },
    placed({ id: `${id}-in`, type: "http in", url: `/${id}`, method: "post" }, [[id]]),
    placed({ id, type, bus: `${id}-bus` }, [[`${id}-out`], [], []]),
    placed({ id: `${id}-catch`, type: "catch", scope: [id] }, [[`${id}-error`]]),
    placed(
      {
        id: `${id}-error`,
        type: "change",
        rules: [{ t: "set", p: "payload", pt: "msg", to: "error", tot: "msg" }],
      },
      [[`${id}-out`]],
    ),
    placed({ id: `${id}-out`, type: "http response" }, []),
  ];
}

const FLOWS = [
  { id: "tab", type: "tab" },
  ...axisOnHttp("x", "modbus-stepper", { type: "motion-serial-bus", transport: "simulated" }),
  ...axisOnHttp("can", "hanstar", { type: "motion-can-bus", interface: "missing0" }),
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

  /** Moves a simulated axis, and gives what a node on SocketCAN says. */
  async function installAndMove(...args) {
    const userDir = join(bench().folder, "user");
    mkdirSync(userDir);
    writeFileSync(join(userDir, "package.json"), '{"private": true}');
    npm(userDir, "install", "--engine-strict", "--omit=dev", ...args);
    const { url } = await runNodeRed(bench(), FLOWS, {}, { isInstalled: true });
    const headers = { "content-type": "application/json" };
    const send = async (id, payload) =>
      (await fetch(`${url}/${id}`, { method: "POST", headers, body: JSON.stringify(payload) })).json();

    const { position, state } = await send("x", { command: "moveTo", position: 120 });
    assert.deepEqual([position, state], [120, "idle"]);
    assert.equal((await fetch(`${url}/icons/${name}/motion-vsmd.svg`)).status, 200);
    assert.ok(existsSync(join(userDir, "node_modules", name, "examples/MQTT.json")));
    return (await send("can", { command: "status" })).message;
  }

  it("works from npm pack", async () => {
    assert.match(await installAndMove(tarball), /missing0 does not exist/);
  });

  it("works without socketcan, and says how to get it", async () => {
    assert.match(await installAndMove(tarball, "--omit=optional"), /npm install socketcan/);
  });

  it("works from a git URL, with what has been committed", async () => {
    assert.match(await installAndMove(`git+${pathToFileURL(ROOT)}`), /missing0 does not exist/);
  });

  it("brings only what users need", () => {
    const files = execFileSync("tar", ["tf", tarball], { encoding: "utf8" }).trim().split("\n");
    const needed =
      /^package\/(package\.json|README\.md|LICENSE|dist\/.*\.(js|json|html|svg)|docs\/.*|examples\/.*\.json)$/;
    assert.deepEqual(
      files.filter((file) => !needed.test(file)),
      [],
    );
  });
});
