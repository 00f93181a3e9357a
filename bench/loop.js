// What a motion-cycle node adds to the same steps in a bare loop.

const { scaled } = require("./options");
const { withOurs } = require("./serial/contestants");
const { titleOf } = require("./serial/protocols");
const { sleep } = require("./support/clock");
const { placed } = require("./support/node-red");
const { median } = require("./support/numbers");
const { ms, percent, section, table, verdict } = require("./support/report");

const MAX_EXTRA = 0.02;
const ROUNDS = 5;
const ROUND_MS = 6000;
const WARM_UP_PARTS = 2;

/** Two short moves, out and back. */
function steps(first, then) {
  const moveTo = (id, position, next) =>
    placed({
      ...{ id, type: "motion-step", command: "moveTo", axes: ["axis0"], wires: [[next], []] },
      values: [{ position: { type: "num", value: String(position) } }],
    });
  return [moveTo(first, 400, `${first} back`), moveTo(`${first} back`, 0, then)];
}

const NODES = [
  placed({ id: "step", type: "change", rules: [], wires: [["bare", "heard"]] }),
  placed({
    id: "heard",
    type: "change",
    rules: [{ t: "set", p: "motion", to: "{}", tot: "json" }],
    wires: [["probe"]],
  }),
  ...steps("bare", "bare"),
  placed({ id: "cycle", type: "motion-cycle", machine: "cell", homeFirst: false, wires: [["out"], [], []] }),
  ...steps("out", "cycle"),
];

/** The mean time of a part, from the starts of the simulated motor. */
async function timePart({ drives, control, command }, start) {
  await control("unlock");
  await command(1, { command: "moveTo", position: 0 });
  await drives("takeMoves", 1);
  await start();
  await sleep(scaled(ROUND_MS));
  const starts = (await drives("takeMoves", 1)).filter((_, index) => index % 2 === 0).slice(WARM_UP_PARTS);
  await control("stop");
  return (starts.at(-1).startedAtMs - starts[0].startedAtMs) / (starts.length - 1);
}

async function measure(ours) {
  const [bare, cycle] = [[], []];
  await ours.setDoor(true);
  while (cycle.length < ROUNDS) {
    bare.push(await timePart(ours, () => ours.step(null)));
    cycle.push(await timePart(ours, () => ours.control("start")));
  }
  const extra = median(cycle) / median(bare) - 1;
  return [ms(median(bare)), ms(median(cycle)), percent(extra), verdict(extra <= MAX_EXTRA)];
}

async function measureLoop(lines) {
  const rows = [];
  for (const line of lines) {
    const settings = { name: "a cycle", driveCount: 1, machine: "cell", more: NODES };
    rows.push([titleOf(line), ...(await withOurs({ ...line, isBrisk: true }, settings, measure))]);
  }
  return section(
    "A cycle",
    table(["A part of two moves", "Bare loop", "Cycle", "Longer by", `At most ${percent(MAX_EXTRA)}`], rows),
  );
}

module.exports = { measureLoop };
