// `npm start`: Node-RED with a simulated machine. What is edited there stays in .demo/, which git ignores.

import { cpSync, existsSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { startNodeRed } from "./node-red.js";

const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 1 || port > 65_535) {
  console.error(`PORT must be a number from 1 to 65535, not "${process.env.PORT}".`);
  process.exit(1);
}

if (!existsSync(inCheckout(".demo/flows.json")))
  cpSync(inCheckout("scripts/demo-points.json"), inCheckout(".demo/motion/points/demo-cell.json"));

const { child, started, exited, url } = startNodeRed({
  userDir: inCheckout(".demo"),
  port,
  flows: JSON.parse(readFileSync(inCheckout("scripts/demo-flow.json"), "utf8")),
  onOutput: (text) => process.stdout.write(text),
});
// Node-RED has to outlive the signal: it stops the motors as it closes.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill("SIGTERM"));

try {
  await started;
  console.log(`
  Operator panel:  ${url}/dashboard/axes  (press Unlock, then Start)
  Flows:           ${url}
  Classic panel:   ${url}/ui

  Ctrl-C ends it. Your edits are kept in .demo/; delete that folder to start afresh.
`);
} catch {
  console.error(
    `\n  Node-RED did not start. If port ${port} is in use, choose another: PORT=${port + 1} npm start\n`,
  );
}
process.exitCode = await exited;
