const assert = require("node:assert/strict");
const { execFileSync } = require("node:child_process");
const { mkdirSync, readFileSync, rmSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { runNodeRed } = require("./support/browser");
const { onHttp, poster, TAB } = require("./support/on-http");
const { clock, useBench } = require("./support/processes");

const FLOWS = [
  TAB,
  { id: "cell", type: "motion-machine", name: "Cell" },
  ...onHttp({ id: "control", type: "motion-control", machine: "cell" }),
];
/** As version 0.2.0 has left them in the user folder. */
const RELEASED = {
  "motion/points/cell.json": {
    ...{ format: 1, machine: "Cell", points: ["a", "b"].map((name, X) => ({ name, positions: { X } })) },
    grids: [{ name: "tray", corners: ["a", "b", "a"], columns: 5, rows: 1 }],
  },
  "motion/drives.json": { format: 1, drives: { "machine/cell": { "taken tray": 2 } } },
};

describe("two Node-RED projects with one machine id", () => {
  const bench = useBench();

  it("each get the released points and taken cells, in their own folder, and then keep them apart", async () => {
    const user = join(bench().folder, "user");
    const put = (file, content) => {
      mkdirSync(dirname(join(user, file)), { recursive: true });
      writeFileSync(join(user, file), JSON.stringify(content));
    };
    for (const [file, content] of Object.entries(RELEASED)) put(file, content);
    put(".config.projects.json", {
      activeProject: "one",
      projects: { one: { credentialSecret: false }, two: { credentialSecret: false } },
    });
    for (const name of ["one", "two"]) {
      put(`projects/${name}/flows.json`, FLOWS);
      put(`projects/${name}/package.json`, {
        name,
        "node-red": { settings: { flowFile: "flows.json", credentialsFile: "flows_cred.json" } },
      });
      execFileSync("git", ["init", "--quiet"], { cwd: join(user, "projects", name) });
    }
    const run = () =>
      runNodeRed(bench(), [], { flowFile: undefined, editorTheme: { projects: { enabled: true } } });
    let red = await run();
    const send = (command, values) => poster(red)("control", { command, ...values });
    const stored = async () => [
      Object.keys(await send("getPoints")).join(),
      (await send("getGrids")).tray?.taken,
    ];
    const open = async (name) => {
      const starts = () => red.log().match(/Started flows/g).length;
      const before = starts();
      const headers = { "content-type": "application/json" };
      await fetch(`${red.url}/projects/${name}`, { method: "PUT", headers, body: '{"active": true}' });
      await clock.until(() => starts() > before);
    };

    assert.deepEqual(await stored(), ["a,b", 2]);
    await send("setPoints", { points: { c: { X: 3 } } });
    await send("resetGrid", { point: "tray" });
    await open("two");
    assert.deepEqual(await stored(), ["a,b", 2]);
    await send("setPoints", { points: { d: { X: 4 } } });
    await open("one");
    assert.deepEqual(await stored(), ["a,b,c", 0]);

    const namesIn = (folder) =>
      JSON.parse(readFileSync(join(user, folder, "motion/points/cell.json")))
        .points.map(({ name }) => name)
        .join();
    assert.deepEqual([".", "projects/one", "projects/two"].map(namesIn), ["a,b", "a,b,c", "a,b,d"]);
    await red.stop();
    rmSync(join(user, "projects/one/motion"), { recursive: true });
    red = await run();
    assert.deepEqual(await stored(), ["", undefined]);
  });
});
