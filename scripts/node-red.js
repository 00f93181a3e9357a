// Runs the checkout's Node-RED with this package installed, on loopback only.

const { spawn } = require("node:child_process");
const { existsSync, mkdirSync, rmSync, symlinkSync, writeFileSync } = require("node:fs");
const { dirname, join } = require("node:path");
const { name } = require("../package.json");

const HOST = "127.0.0.1";

function linkInto(userDir) {
  const link = join(userDir, "node_modules", name);
  mkdirSync(dirname(link), { recursive: true });
  rmSync(link, { force: true });
  symlinkSync(join(__dirname, ".."), link, "junction");
}

/**
 * `flows` is used only if the user folder has none yet. `started` resolves when the flows run, and rejects if
 * Node-RED ends before that. `wrapSettings` may give a settings file that adds functions to the usual one.
 * Node-RED finds the dashboards beside itself.
 */
function startNodeRed(options) {
  const { userDir, port, flows, settings = {}, isInstalled = false, onOutput = () => {}, env } = options;
  const { program = require.resolve("node-red/red.js"), wrapSettings = (file) => file } = options;
  if (!isInstalled) linkInto(userDir);

  const flowFile = join(userDir, "flows.json");
  if (!existsSync(flowFile)) writeFileSync(flowFile, JSON.stringify(flows, null, 2));
  const settingsFile = join(userDir, "settings.json");
  const usual = {
    uiHost: HOST,
    uiPort: port,
    flowFile,
    credentialSecret: false,
    telemetry: { enabled: false, updateNotification: false },
    editorTheme: { tours: false, palette: { catalogues: [] } },
  };
  writeFileSync(settingsFile, JSON.stringify({ ...usual, ...settings }, null, 2));

  const args = [program, "--userDir", userDir, "--settings", wrapSettings(settingsFile)];
  const child = spawn(process.execPath, args, {
    stdio: ["ignore", "pipe", "pipe"],
    env: { ...process.env, LANG: "en_US", ...env },
  });
  const exited = new Promise((resolve) => child.once("close", resolve));
  const started = new Promise((resolve, reject) => {
    let output = "";
    const hear = (chunk) => {
      onOutput(String(chunk));
      output = (output + chunk).slice(-4000);
      if (/Started flows|流程已启动|Waiting for missing types/.test(output)) resolve();
    };
    child.stdout.on("data", hear);
    child.stderr.on("data", hear);
    exited.then(() => reject(new Error(`Node-RED ended:\n${output}`)));
  });
  return { child, started, exited, url: `http://${HOST}:${port}` };
}

module.exports = { startNodeRed };
