// The time and the memory that reading a CSV file takes, for a small file and the largest.

const { execFileSync } = require("node:child_process");
const { pointsFromCsv } = require("../dist/lib/machine/points/csv/read");
const { median } = require("./support/numbers");
const { ms, section, table, verdict } = require("./support/report");

const AXES = ["X", "Y", "Z"].map((name) => ({ name, unit: "mm" }));
const SIZES = [1000, 10_000];
const ROUNDS = 9;
const MAX_RATIO = 10;

/** A pick-and-place file in mil, as German Excel saves it. */
function fileOf(rows) {
  const row = (_, index) => `R${index};0402;${index % 997},25;${index % 991},5;12;Rückseite`;
  const lines = [
    "Unit: mil",
    "Designator;Footprint;Mid X;Mid Y;Z;Layer",
    ...Array.from({ length: rows }, row),
  ];
  return Buffer.from(lines.join("\r\n"), "latin1");
}

/** Runs in a process of its own, so that the peak of its memory is that of this one reading. */
function measureOnce(rows) {
  const file = fileOf(rows);
  const [startedAt, before] = [performance.now(), process.memoryUsage.rss()];
  pointsFromCsv(file, AXES);
  return { time: performance.now() - startedAt, memory: 1024 * process.resourceUsage().maxRSS - before };
}

function measureImport() {
  const inProcess = (rows) => JSON.parse(execFileSync(process.execPath, [__filename, String(rows)]));
  const rounds = Array.from({ length: ROUNDS }, () => SIZES.map(inProcess));
  const rows = [
    ["Time", "time", ms],
    ["Growth of the resident memory, at its peak", "memory", (bytes) => `${(bytes / 2 ** 20).toFixed(1)} MB`],
  ].map(([title, figure, show]) => {
    const [small, large] = SIZES.map((_, size) => median(rounds.map((round) => round[size][figure])));
    return [title, show(small), show(large), (large / small).toFixed(1), verdict(large / small <= MAX_RATIO)];
  });
  return section(
    "Reading a CSV file",
    table(["", "1,000 rows", "10,000 rows", "Ratio", `At most ${MAX_RATIO}`], rows),
  );
}

if (require.main === module) console.log(JSON.stringify(measureOnce(Number(process.argv[2]))));

module.exports = { measureImport };
