const { mkdirSync, symlinkSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { profileFolder } = require("../options");

const TAB = "tab";

/** Gives a node its place in the flow. Those without one are config nodes. */
const placed = (node) => ({ z: TAB, x: 0, y: 0, wires: [], ...node });

function install(userDir, packageFolder) {
  const link = join(userDir, "node_modules", require(join(packageFolder, "package.json")).name);
  mkdirSync(dirname(link), { recursive: true });
  symlinkSync(packageFolder, link);
}

function profileFlags(label) {
  if (!profileFolder) return [];
  const name = `${label.toLowerCase().replace(/\W+/g, "-")}.cpuprofile`;
  return ["--cpu-prof", `--cpu-prof-dir=${profileFolder}`, `--cpu-prof-name=${name}`];
}

/** Runs `nodes`, of which one is a probe, with at most one package installed. Gives the function that calls the probe. */
function startNodeRed(rig, packageFolder, nodes) {
  const userDir = rig.folder;
  if (packageFolder) install(userDir, packageFolder);

  const flowFile = join(userDir, "flows.json");
  writeFileSync(flowFile, JSON.stringify([{ id: TAB, type: "tab" }, ...nodes]));
  const settingsFile = join(userDir, "settings.json");
  const settings = {
    uiHost: "127.0.0.1",
    uiPort: 0,
    flowFile,
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    nodesDir: join(__dirname, "../probe"),
    // Node-RED would find the checkout's two dashboards beside itself.
    nodesExcludes: nodes.some(({ type }) => type === "ui-base") ? [] : ["node-red-dashboard"],
  };
  writeFileSync(settingsFile, JSON.stringify(settings));

  const red = [require.resolve("node-red/red.js"), "--userDir", userDir, "--settings", settingsFile];
  return rig.startNode("Node-RED", ["--expose-gc", ...profileFlags(rig.label), ...red]);
}

module.exports = { placed, startNodeRed };
