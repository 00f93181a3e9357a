const assert = require("node:assert/strict");
const { mkdtempSync, rmSync, symlinkSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const { join } = require("node:path");
const { useNodeRed } = require("../support/node-red");

describe("a bus that cannot be opened", () => {
  const load = useNodeRed({ realTime: true });
  const others = [
    { id: "other-bus", type: "motion-serial-bus", transport: "simulated" },
    { id: "other", type: "vsmd", bus: "other-bus" },
  ];
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), "motion-"))));
  after(() => rmSync(folder, { recursive: true }));

  async function check(bus, type, words) {
    const flow = await load([{ id: "bus", ...bus }, { id: "x", type, bus: "bus" }, ...others]);
    assert.match(await flow.fails("x", { command: "moveBy", distance: 5 }, "BUS_DOWN"), words);
    assert.equal(flow.statuses.find(({ topic }) => topic.startsWith(type)).payload.state, "offline");
    assert.equal(flow.logged("warn").filter((line) => words.test(line)).length, 1);
    assert.equal((await flow.do("other", "enable")).state, "idle");
  }

  it("says that the serial port is missing, and the other buses keep running", () =>
    check(
      { type: "motion-serial-bus", path: join(folder, "ttyUSB9") },
      "modbus-stepper",
      /ttyUSB9 does not exist\. Plug/,
    ));

  it("says that the CAN interface, or the package for it, is missing", () =>
    check(
      { type: "motion-can-bus", interface: "nocan7" },
      "hanstar",
      /nocan7 does not exist.*ip link|npm install socketcan/,
    ));

  it("names two buses that use one port by different paths", async () => {
    const [path, link] = [join(folder, "port"), join(folder, "link")];
    writeFileSync(path, "");
    symlinkSync(path, link);
    const flow = await load([
      { id: "bus", type: "motion-serial-bus", name: "First", path },
      { id: "twin", type: "motion-can-bus", name: "Second", transport: "slcan", path: link },
      { id: "x", type: "vsmd", bus: "bus" },
      { id: "y", type: "hanstar", bus: "twin" },
    ]);
    assert.match(await flow.fails("y", "status", "INVALID_CONFIG"), /"Second" and "First"/);
  });
});
