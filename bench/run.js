// npm run bench [-- part…]
//
// Prints Markdown on stdout and its progress on stderr. With no part named it runs them all.
//
//   BAUD=9600       only this baud rate
//   PROTOCOL=vsmd   only this serial protocol: modbus, vsmd, leadshine or delta
//   SCALE=0.2       multiplies the durations and the numbers of samples
//   PEERS=0         leaves the peers out
//   MACHINE=1       puts all the axes into one machine
//   PROFILE=folder  writes a .cpuprofile of each Node-RED process there

const { cpus, type, arch } = require("node:os");
const { measureAdmission } = require("./admission");
const { measureCanopen } = require("./can/canopen");
const { measureFeedback } = require("./can/feedback");
const { measureMemory } = require("./can/memory");
const { measureCycle } = require("./cycle");
const { measureEdits } = require("./edits");
const { measureImport } = require("./import");
const { measureLoop } = require("./loop");
const options = require("./options");
const { measureCapacity } = require("./serial/capacity");
const { compareOnLine } = require("./serial/compare");
const { measureLock } = require("./serial/lock");
const { measurePanel } = require("./serial/panel");
const { installPeers, peerVersions } = require("./serial/peers");
const { PROTOCOLS } = require("./serial/protocols");
const { measureSafe } = require("./serial/safe");
const { measureScan } = require("./serial/scan");
const { requireOurs } = require("./support/ours");

const SERIAL_PARTS = ["rate", "stop", "dead", "done", "door"];
const PARTS = [
  ...SERIAL_PARTS,
  "lock",
  "safe",
  "cycle",
  "loop",
  "capacity",
  "scan",
  "panel",
  "admission",
  "edits",
  "import",
  "canopen",
  "can",
  "memory",
];

function check(what, names, known) {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new Error(`There is no ${what} "${unknown}". Choose from: ${known.join(", ")}.`);
}

function describeMachine(hasPeers) {
  const software = [
    `Node ${process.versions.node}`,
    ...["node-red", "serialport"].map((name) => `${name} ${requireOurs(`${name}/package.json`).version}`),
    ...(hasPeers ? peerVersions() : []),
  ];
  const notes = [
    options.scale === 1 ? "" : ` Durations and samples are scaled by ${options.scale}.`,
    options.isInMachine ? " All axes were in one machine." : "",
    options.profileFolder ? " The profiler was on." : "",
  ];
  return `${cpus()[0].model}, ${cpus().length} cores, ${type()} ${arch()}. ${software.join(", ")}.${notes.join("")}\n`;
}

async function main(names) {
  check("part", names, ["serial", ...PARTS]);
  check("protocol", options.protocolNames, Object.keys(PROTOCOLS));
  const parts = new Set(
    names.length === 0 ? PARTS : names.flatMap((name) => (name === "serial" ? SERIAL_PARTS : name)),
  );
  const lines = options.protocolNames.flatMap((protocolName) =>
    options.baudRates.map((baudRate) => ({ protocolName, baudRate })),
  );
  const serves = ({ protocolName }, part) => PROTOCOLS[protocolName].parts?.includes(part) ?? true;
  const linesFor = (part) => lines.filter((line) => serves(line, part));
  const isCompared = SERIAL_PARTS.some((part) => parts.has(part));
  const hasPeers = (isCompared || parts.has("cycle")) && options.withPeers;
  if (hasPeers) installPeers();

  console.log(describeMachine(hasPeers));
  for (const line of lines) {
    const compared = SERIAL_PARTS.filter((part) => parts.has(part) && serves(line, part));
    if (compared.length > 0) console.log(await compareOnLine(line, new Set(compared)));
  }
  if (parts.has("lock")) console.log(await measureLock(linesFor("lock")));
  if (parts.has("safe")) console.log(await measureSafe(linesFor("safe")));
  if (parts.has("cycle")) console.log(await measureCycle(linesFor("cycle")));
  if (parts.has("loop")) console.log(await measureLoop(linesFor("loop")));
  if (parts.has("capacity")) console.log(await measureCapacity(linesFor("capacity")));
  if (parts.has("scan")) console.log(await measureScan());
  if (parts.has("panel")) console.log(await measurePanel());
  if (parts.has("admission")) console.log(await measureAdmission());
  if (parts.has("edits")) console.log(await measureEdits());
  if (parts.has("import")) console.log(measureImport());
  if (parts.has("canopen")) console.log(await measureCanopen());
  if (parts.has("can")) console.log(await measureFeedback());
  if (parts.has("memory")) console.log(await measureMemory());
}

main(process.argv.slice(2)).catch((error) => {
  console.error(error.message);
  process.exit(1);
});
