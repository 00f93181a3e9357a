// `npm start`: Node-RED with simulated axes. What is edited there stays in .demo/, which git ignores.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { startNodeRed } from "./node-red.js";

/** The first moves would repeat the first tab, and MQTT needs a broker. Both are in the import menu. */
const EXAMPLES = [
  "Pick and place",
  "Conveyor that a sensor stops",
  "An input starts another axis",
  "Positions from CSV",
  "Operator panel/FlowFuse Dashboard",
  "Operator panel/node-red-dashboard",
];

const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const readFlow = (path) => JSON.parse(readFileSync(inCheckout(path), "utf8"));
const port = Number(process.env.PORT || 1880);
if (!Number.isInteger(port) || port < 1 || port > 65_535) {
  console.error(`PORT must be a number from 1 to 65535, not "${process.env.PORT}".`);
  process.exit(1);
}

const { child, started, exited, url } = startNodeRed({
  userDir: inCheckout(".demo"),
  port,
  flows: [
    ...readFlow("scripts/demo-flow.json"),
    ...EXAMPLES.flatMap((name) => readFlow(`examples/${name}.json`)),
  ],
  onOutput: (text) => process.stdout.write(text),
});
// Node-RED has to outlive the signal: it stops the motors as it closes.
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => child.kill("SIGTERM"));

try {
  await started;
  console.log(`
  Flows:           ${url}  (click the inject nodes: four simulated motors move)
  Operator panel:  ${url}/dashboard/axes
  Classic panel:   ${url}/ui

  Ctrl-C ends it. Your edits are kept in .demo/; delete that folder to start afresh.
`);
} catch {
  console.error(
    `\n  Node-RED did not start. If port ${port} is in use, choose another: PORT=${port + 1} npm start\n`,
  );
}
process.exitCode = await exited;
