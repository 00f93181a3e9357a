// `npm run simulate -- TYPE [PATH]`: a simulated drive at address 1, behind a pseudo-terminal.

const { spawn } = require("node:child_process");
const { lstatSync } = require("node:fs");
const { resolve } = require("node:path");
const { SimulatedProfileDrive } = require("../dist/lib/simulator/modbus-axis");
const { SimulatedModbusStepper } = require("../dist/lib/simulator/modbus-stepper");
const { SimulatedVsmd } = require("../dist/lib/simulator/vsmd/drive");
const { BUILT_IN, profileOf } = require("../dist/nodes/axis/profile/read");

const DRIVES = new Map([
  ["vsmd", () => new SimulatedVsmd(1)],
  ["modbus-stepper", () => new SimulatedModbusStepper(1)],
  ...Object.keys(BUILT_IN).map((name) => [name, () => new SimulatedProfileDrive(1, profileOf(name))]),
]);
const REPORT_MS = 250;

function refuse(message) {
  console.error(message);
  process.exit(1);
}

const [type, given = "/tmp/motor"] = process.argv.slice(2);
const path = resolve(given);
if (!DRIVES.has(type)) refuse(`Name a drive: npm run simulate -- ${[...DRIVES.keys()].join("|")} [PATH]`);
// socat would replace whatever is there, a real port included.
if (lstatSync(path, { throwIfNoEntry: false }))
  refuse(`${path} exists already. Remove it, or give another path.`);

const drive = DRIVES.get(type)();
const socat = spawn("socat", [`pty,raw,echo=0,link="${path}"`, "-"], { stdio: ["pipe", "pipe", "inherit"] });
socat.on("error", () => refuse("This needs socat: sudo apt install socat"));
socat.on("spawn", () =>
  console.log(`A simulated ${type} drive with address 1 is on ${path}. Ctrl-C ends it.`),
);
socat.on("exit", (code) => process.exit(socat.killed ? 0 : (code ?? 1)));
socat.stdout.on("data", (chunk) => drive.receive(chunk).forEach((reply) => socat.stdin.write(reply)));
for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => socat.kill());

let shown = drive.count;
setInterval(() => {
  drive.advance();
  if (drive.count !== shown) console.log(`The motor is at step ${(shown = drive.count)}.`);
}, REPORT_MS);
