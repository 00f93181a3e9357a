// Installs and builds if that is needed, so that `npm start` and `npm test` work on a fresh clone.

import { execSync } from "node:child_process";
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

const changedAt = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;
const withContents = (folder) => [
  folder,
  ...readdirSync(folder, { recursive: true }).map((name) => join(folder, name)),
];

function run(what, command) {
  console.log(`${what}…`);
  try {
    execSync(command, { stdio: "inherit" });
  } catch {
    process.exit(1);
  }
}

if (changedAt("node_modules/.package-lock.json") < changedAt("package-lock.json")) {
  run("Installing", "npm ci --include=dev --no-audit --no-fund --loglevel=error");
}
const sources = [
  "package.json",
  "tsconfig.json",
  ...["lib", "nodes", "icons", "profiles", "scripts"].flatMap(withContents),
];
if (sources.some((path) => changedAt(path) > changedAt("dist/nodes/index.html")))
  run("Building", "node scripts/build.mjs");
