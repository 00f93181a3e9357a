// What the package and its axes add to Node-RED's memory, while the axes move to and fro.

const { scaled } = require("../options");
const { comesTrue, sleep } = require("../support/clock");
const { placed, startNodeRed } = require("../support/node-red");
const { median, oneTo } = require("../support/numbers");
const { section, table, verdict } = require("../support/report");
const { withRig } = require("../support/rig");
const { FULL_AXIS_COUNT, SPEED, startCell } = require("./cell");

const MB = 1e6;
const ABOVE_BARE_BYTES = 60 * MB;
/** What counts as flat, and as the same. */
const HEAP_GROWTH_BYTES = 1 * MB;
const RSS_GROWTH_BYTES = 5 * MB;
const AXIS_COST_RATIO = 1.25;

const FEW_AXIS_COUNT = 12;
const WARM_UP_MS = 20_000;
/** An idle process gives V8's young generation back after a minute or two. A busy one keeps it. */
const IDLE_YOUNG_BYTES = 4 * MB;
const IDLE_TIMEOUT_MS = 300_000;
const IDLE_POLL_MS = 5000;
const SAMPLE_MS = 30_000;
const SAMPLE_COUNT = 20;

const megabytes = (bytes) => `${(bytes / MB).toFixed(1)} MB`;
const kilobytes = (bytes) => `${(bytes / 1000).toFixed(1)} kB`;

async function takeSamples(call, laterCount) {
  await sleep(scaled(WARM_UP_MS));
  const samples = [await call("memory")];
  while (samples.length <= laterCount) {
    await sleep(scaled(SAMPLE_MS));
    samples.push(await call("memory"));
  }
  return samples;
}

/** A process that is still as large as at its start would flatter whatever is compared with it. */
async function untilIdle({ label }, call) {
  const isIdle = async () => (await call("youngGenerationBytes")) < IDLE_YOUNG_BYTES;
  if (!(await comesTrue(isIdle, IDLE_TIMEOUT_MS, IDLE_POLL_MS)))
    throw new Error(`${label}: Node-RED has not given its young generation back.`);
}

function sampleBare() {
  return withRig("Memory, bare Node-RED", async (rig) => {
    const call = await startNodeRed(rig, undefined, [placed({ id: "probe", type: "bench-commander" })]);
    await untilIdle(rig, call);
    return takeSamples(call, 0);
  });
}

function sampleAxes(axisCount, laterCount = 0) {
  return withRig(`Memory, ${axisCount} axes`, async (rig) => {
    const { call, command, commandAll } = await startCell(rig, axisCount);
    await commandAll("enable");
    if (axisCount === 0) await untilIdle(rig, call);
    let isSampling = true;
    const shuttle = async (number) => {
      for (let position = SPEED; isSampling; position = SPEED - position)
        await command(number - 1, { command: "moveTo", position });
    };
    const sampling = takeSamples(call, laterCount).finally(() => (isSampling = false));
    const [samples] = await Promise.all([sampling, ...oneTo(axisCount).map(shuttle)]);
    return samples;
  });
}

function sizeTable(bare, byAxisCount) {
  const packageOnly = byAxisCount.get(0);
  const cells = (sample, axisCount) =>
    ["lastingBytes", "heapBytes"].flatMap((size) => [
      megabytes(sample[size]),
      sample === bare ? "" : megabytes(sample[size] - bare[size]),
      axisCount > 0 ? kilobytes((sample[size] - packageOnly[size]) / axisCount) : "",
    ]);
  return table(
    ["Axes", "RSS without the young generation", "above bare", "per axis", "Heap", "above bare", "per axis"],
    [
      ["bare Node-RED", ...cells(bare, 0)],
      ...Array.from(byAxisCount, ([axisCount, sample]) => [axisCount, ...cells(sample, axisCount)]),
    ],
  );
}

function growthRow(name, sizes, limitBytes) {
  const quarter = Math.floor(sizes.length / 4);
  const growthBytes = median(sizes.slice(-quarter)) - median(sizes.slice(0, quarter));
  const minutes = (SAMPLE_COUNT * scaled(SAMPLE_MS)) / 60_000;
  return [
    `${name} growth over ${minutes.toFixed(1)} minutes, first quarter to last`,
    megabytes(growthBytes),
    `flat: under ${megabytes(limitBytes)}`,
    verdict(growthBytes < limitBytes),
  ];
}

/** Counted from one axis, because the first also pays for the bus and for compiled code. */
function axisCostRow(byAxisCount) {
  const costAt = (count) => (byAxisCount.get(count).heapBytes - byAxisCount.get(1).heapBytes) / (count - 1);
  const [fewBytes, fullBytes] = [FEW_AXIS_COUNT, FULL_AXIS_COUNT].map(costAt);
  return [
    `Heap for each axis after the first, at ${FEW_AXIS_COUNT} and at ${FULL_AXIS_COUNT}`,
    `${kilobytes(fewBytes)} and ${kilobytes(fullBytes)}`,
    `the second at most ${AXIS_COST_RATIO} times the first`,
    verdict(fullBytes <= AXIS_COST_RATIO * fewBytes),
  ];
}

async function measureMemory() {
  const [bare] = await sampleBare();
  const byAxisCount = new Map();
  for (const count of [0, 1, FEW_AXIS_COUNT]) byAxisCount.set(count, (await sampleAxes(count))[0]);
  const samples = await sampleAxes(FULL_AXIS_COUNT, SAMPLE_COUNT);
  byAxisCount.set(FULL_AXIS_COUNT, samples[0]);

  const rss = samples.map(({ rssBytes }) => rssBytes);
  const heap = samples.map(({ heapBytes }) => heapBytes);
  const aboveBareRow = (what, size) => {
    const bytes = median(samples.map((sample) => sample[size])) - bare[size];
    return [
      `${what}, median`,
      megabytes(bytes),
      `under ${megabytes(ABOVE_BARE_BYTES)}`,
      verdict(bytes < ABOVE_BARE_BYTES),
    ];
  };
  const rows = [
    aboveBareRow(`RSS with ${FULL_AXIS_COUNT} axes, above an idle bare Node-RED`, "rssBytes"),
    aboveBareRow("The same without V8's young generation", "lastingBytes"),
    [
      "The young generation, here and in bare Node-RED",
      [samples.at(-1), bare].map(({ youngBytes }) => megabytes(youngBytes)).join(" and "),
    ],
    growthRow("RSS", rss, RSS_GROWTH_BYTES),
    growthRow("Heap", heap, HEAP_GROWTH_BYTES),
    axisCostRow(byAxisCount),
  ];
  const series = (sizes) => sizes.map((bytes) => (bytes / MB).toFixed(1)).join(", ");
  return section(
    "Memory",
    table(["Measure", "Ours", "Target", "Result"], rows),
    sizeTable(bare, byAxisCount),
    `RSS along the way, in MB: ${series(rss)}.\n`,
    `Heap after a collection along the way, in MB: ${series(heap)}.\n`,
  );
}

module.exports = { measureMemory };
