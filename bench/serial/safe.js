// How soon a guarded output gets its safe value, when the door is an input of a module on the same line.

const { WRITE_ONE } = require("../../dist/lib/protocols/modbus/rtu");
const { scaled } = require("../options");
const { sleep } = require("../support/clock");
const { placed } = require("../support/node-red");
const { median, oneTo, percentile, randomBetween } = require("../support/numbers");
const { ms, section, table, verdict } = require("../support/report");
const { withOurs } = require("./contestants");
const { RUN } = require("./latency");
const { titleOf } = require("./protocols");

const [AXES, MOVING] = [8, 3];
const LOCKS = 30;
const RACK = {
  address: 100,
  values: [
    { name: "gate", table: "discrete", register: 0 },
    { name: "belt", table: "holding", register: 0, type: "uint16", safe: 5 },
  ],
};

/** For each lock: the time from the first axis's stop to the safe value, and the requests between that were no such stop. */
async function measureLocks({ drives, command, control }) {
  const samples = [];
  const setGate = async (value) => {
    await drives("switchInput", "gate", value);
    await control({ command: "waitForInput", input: "gate", value });
  };
  while (samples.length < scaled(LOCKS)) {
    await setGate(true);
    await control("unlock");
    await control({ command: "setOutput", output: "belt", value: 1 });
    await Promise.all(oneTo(MOVING).map((address) => command(address, RUN)));
    await sleep(randomBetween(200, 300));
    await drives("takeExchanges");
    const lastStop = drives("nextStop", AXES);
    await drives("switchInput", "gate", false);
    await lastStop;
    const exchanges = await drives("takeExchanges");
    const first = exchanges.findIndex(({ isStop }) => isStop);
    const safe = exchanges.findIndex(({ address, code }) => address === RACK.address && code === WRITE_ONE);
    const between = exchanges.slice(first, safe);
    const stops = between.filter(({ isStop, address }) => isStop && address <= MOVING).length;
    if (safe < 0 || stops !== MOVING)
      throw new Error("The safe value has not followed the moving axes' stops.");
    samples.push({ delayMs: exchanges[safe].atMs - exchanges[first].atMs, others: between.length - stops });
    await control("stop");
  }
  return samples;
}

async function measureSafe(lines) {
  const rows = [];
  for (const line of lines.filter(({ protocolName }) => protocolName === "modbus")) {
    const more = [placed({ id: "rack", type: "motion-modbus-io", bus: "bus", machine: "cell", ...RACK })];
    const settings = { name: "a safe value", driveCount: AXES, machine: "cell", rack: RACK, more };
    const samples = await withOurs(line, { ...settings, guard: { interlocks: ["gate"] } }, measureLocks);
    const delaysMs = samples.map(({ delayMs }) => delayMs);
    const others = Math.max(...samples.map((sample) => sample.others));
    rows.push([
      titleOf(line),
      ms(median(delaysMs)),
      ms(percentile(delaysMs, 100)),
      others,
      verdict(others === 0),
    ]);
  }
  return section(
    "A safe value",
    `From the first stop to the safe value, with ${MOVING} of ${AXES} axes moving. The target is no other request in between.\n`,
    table(["Line", "Median", "Longest", "Other requests in between", ""], rows),
  );
}

module.exports = { measureSafe };
