// What many edits of one point each cost, and for how long they hold a stop up.

const { nowMs, sleep } = require("./support/clock");
const { placed } = require("./support/node-red");
const { oneTo } = require("./support/numbers");
const { ms, section, table } = require("./support/report");
const { withOurs } = require("./serial/contestants");
const { RUN } = require("./serial/latency");

const LINE = { protocolName: "vsmd", baudRate: 115_200 };
const EDITS = [1000, 10_000];
const SINGLE_EDITS = 50;
const STOP_EVERY_MS = 20;

/** The probe's "step" is a split node here, which makes a message of each edit. */
const SPLIT = [
  placed({ id: "step", type: "split", wires: [["edit"]] }),
  placed({ id: "edit", type: "motion-control", machine: "cell", wires: [["last"], [], []] }),
  placed({
    ...{ id: "last", type: "switch", property: "parts.index + 1 = parts.count", propertyType: "jsonata" },
    ...{ rules: [{ t: "true" }], wires: [["probe"]] },
  }),
];

const edit = (number) => ({ command: "setPoints", points: { [`p${number}`]: { axis0: number } } });

async function measure({ drives, command, stop, control, setDoor, step }, count) {
  await setDoor(true);
  await control("unlock");
  await command(1, RUN);
  const startedAtMs = nowMs();
  let endedAtMs;
  void step(oneTo(count).map(edit)).then((atMs) => (endedAtMs = atMs));
  let longestMs = 0;
  while (!endedAtMs) {
    const onWire = drives("nextStop", 1);
    await sleep(STOP_EVERY_MS);
    const sentAtMs = nowMs();
    await stop(1);
    longestMs = Math.max(longestMs, (await onWire) - sentAtMs);
  }
  const singleAtMs = nowMs();
  for (const number of oneTo(SINGLE_EDITS)) await control(edit(number));
  return [count, ms(endedAtMs - startedAtMs), ms(longestMs), ms((nowMs() - singleAtMs) / SINGLE_EDITS)];
}

async function measureEdits() {
  const rows = [];
  for (const count of EDITS) {
    const settings = { name: `${count} edits`, driveCount: 1, machine: "cell", more: SPLIT };
    rows.push(await withOurs(LINE, settings, (ours) => measure(ours, count)));
  }
  return section(
    "Editing points",
    table(["Edits from a split node", "All on disk", "Longest wait of a stop", "One more edit"], rows),
  );
}

module.exports = { measureEdits };
