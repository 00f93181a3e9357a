// What two open pages of a panel with 32 moving axes cost a stop, the host and the network.

const { chromium } = require("playwright-core");
const { findChromium } = require("../../scripts/chromium");
const { example } = require("../../test/support/examples");
const { scaled } = require("../options");
const { nowMs, sleep } = require("../support/clock");
const { median, oneTo, percentile } = require("../support/numbers");
const { ms, percent, section, table } = require("../support/report");
const { DRIVE_COUNT, withOurs } = require("./contestants");
const { measureStops, RUN } = require("./latency");

const LINE = { protocolName: "vsmd", baudRate: 115_200 };
const EXCHANGE_MS = 3;
const STOPS = 300;
const PRESSES = 20;
const WATCH_MS = 10_000;

const DASHBOARD = example("Operator panel/FlowFuse Dashboard", {
  "panel-panel": { z: "tab", machine: "cell" },
}).filter(({ type }) => type.startsWith("ui-"));

async function measure(ours, traffic) {
  const stop = (address) => ours.stop(address).then(() => ours.command(address, RUN));
  const stops = await measureStops({ ...ours, stop }, scaled(STOPS), EXCHANGE_MS);
  const delays = stops.map(({ delayMs }) => delayMs);
  Object.assign(traffic, { bytes: 0, messages: 0 });
  const cpu = await ours.call("cpuShareOver", WATCH_MS);
  const perSecond = (count) => (1000 * count) / WATCH_MS;
  return [
    ms(median(delays)),
    ms(percentile(delays, 99)),
    Math.max(...stops.map(({ requestsAhead }) => requestsAhead)),
    percent(cpu),
    `${perSecond(traffic.messages).toFixed(1)} messages, ${perSecond(traffic.bytes / 1000).toFixed(1)} kB`,
  ];
}

/** From before the press leaves this process for the browser, to the first and to the last stop on the wire. */
async function measurePresses(ours, page, runAll) {
  const [firsts, lasts] = [[], []];
  await page.getByRole("button", { name: "Stop all" }).hover();
  while (firsts.length < scaled(PRESSES)) {
    const onWire = Promise.all(oneTo(DRIVE_COUNT).map((address) => ours.drives("nextStop", address)));
    await sleep(300);
    const pressedAtMs = nowMs();
    await page.mouse.down();
    firsts.push(Math.min(...(await onWire)) - pressedAtMs);
    lasts.push(Math.max(...(await onWire)) - pressedAtMs);
    await page.mouse.up();
    await ours.control("stop");
    await runAll();
  }
  return `Stop all, median: the first stop is on the wire after ${ms(median(firsts))}, the last after ${ms(median(lasts))}.\n`;
}

function measurePanel() {
  return withOurs(LINE, { name: "a panel", machine: "cell", more: DASHBOARD }, async (ours) => {
    const runAll = () => ours.control("unlock").then(() => ours.commandAll(RUN));
    const traffic = {};
    await ours.setDoor(true);
    await runAll();
    const without = await measure(ours, traffic);
    const browser = await chromium.launch({ executablePath: findChromium(), args: ["--disable-gpu"] });
    try {
      const pages = [await browser.newPage(), await browser.newPage()];
      pages[0].on("websocket", (socket) =>
        socket.on("framereceived", ({ payload }) => {
          traffic.messages++;
          traffic.bytes += Buffer.byteLength(payload);
        }),
      );
      for (const page of pages) {
        await page.goto(`http://127.0.0.1:${await ours.call("httpPort")}/dashboard/panel`);
        await page
          .getByText("moving", { exact: true })
          .nth(DRIVE_COUNT - 1)
          .waitFor();
      }
      const head = [
        "Pages",
        "Stop, median",
        "p99",
        "Most requests ahead",
        "Share of a core",
        "To a page, a second",
      ];
      const rows = [
        [0, ...without],
        [2, ...(await measure(ours, traffic))],
      ];
      return section(
        "A panel with 32 moving axes",
        table(head, rows),
        await measurePresses(ours, pages[0], runAll),
      );
    } finally {
      await browser.close();
    }
  });
}

module.exports = { measurePanel };
