// How long the sidebar's scan takes for all 32 VSMD addresses, of which one has a drive.

const { startAxes } = require("../support/axes");
const { comesTrue, nowMs } = require("../support/clock");
const { section, table, verdict } = require("../support/report");
const { withRig } = require("../support/rig");

const LINE = { protocolName: "vsmd", baudRate: 9600 };
const LIMIT_S = 5;
const TIMEOUT_MS = 60_000;

function timeScan(label, axes) {
  return withRig(`Scan, ${label}`, async (rig) => {
    const { near, far } = await rig.cable();
    await rig.startProgram("serial-drives.js", { ...LINE, path: far, driveCount: 1 });
    const { call } = await startAxes(
      rig,
      { type: "motion-serial-bus", path: near, baudRate: LINE.baudRate },
      axes,
    );
    const url = `http://127.0.0.1:${await call("httpPort")}/motion/buses/bus/scan`;
    const ask = async (options) => (await fetch(url, options)).json();
    await ask();

    const startedAtMs = nowMs();
    await ask({
      method: "POST",
      headers: { "content-type": "application/json" },
      body: '{"vendor": "vsmd"}',
    });
    await comesTrue(async () => (await ask()).state !== "running", TIMEOUT_MS);
    const seconds = (nowMs() - startedAtMs) / 1000;
    const { state, found } = await ask();
    if (state !== "done" || found.length !== 1) throw new Error(`${rig.label}: it did not find the drive.`);
    return [label, `${seconds.toFixed(1)} s`, `under ${LIMIT_S} s`, verdict(seconds < LIMIT_S)];
  });
}

async function measureScan() {
  const rows = [
    await timeScan("no node on the bus", []),
    await timeScan("beside an axis", [{ type: "vsmd" }]),
  ];
  return section(
    "A scan of 32 VSMD addresses at 9600 baud",
    table(["Bus", "Time", "Target", "Result"], rows),
  );
}

module.exports = { measureScan };
