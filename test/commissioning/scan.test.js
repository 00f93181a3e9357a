const assert = require("node:assert/strict");
const { SimulatedModbusIo } = require("../../dist/lib/simulator/modbus-io");
const { SimulatedRoboModule } = require("../../dist/lib/simulator/robomodule");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { BusTools } = require("../../dist/nodes/commissioning/bus-tools");
const { Delta } = require("../support/apart/delta");
const { eachVendor, useRig } = require("../support/rig");

/** With `hasSpares` the bus counts as simulated, which gives it two drives without nodes. */
function startScan(rig, vendor = rig.vendor.type, hasSpares = false) {
  const tools = new BusTools(rig.vendor.busType, {
    bus: rig.bus,
    simulated: hasSpares ? rig.network.devices : undefined,
  });
  const report = tools.startScan(
    { vendor },
    rig.axes.map(({ device }) => device),
  );
  const ended = () => rig.clock.until(() => report.state !== "running").then(() => report);
  return { tools, report, ended };
}

const addresses = ({ found }) => found.map(({ address }) => address);

describe("a scan for Modbus drives", () => {
  const makeRig = useRig("modbus-axis");

  it("only reads, and guesses no kind for a device that is no stepper, even one that has its status register", async () => {
    const register = (number) => ({
      name: `r${number}`,
      table: "holding",
      register: number,
      type: "uint16",
      scale: 1,
    });
    const rig = makeRig({ drives: [new Delta(2), new SimulatedModbusIo(4, [31, 75].map(register))] });
    const { found } = await startScan(rig, "modbus-stepper").ended();
    assert.deepEqual(
      found.map(({ settings, choices }) => [settings, choices]),
      [2, 4].map((address) => [{ address }, ["modbus-axis", "motion-modbus-io"]]),
    );
    assert.ok(rig.frames().every(rig.vendor.isRead));
  });

  it("finds the address of a silent modbus-axis, and leaves its kind alone", async () => {
    const rig = makeRig({ drives: [new Delta(6)] });
    const { device } = rig.add({ profile: "delta-vfd" });
    await rig.clock.pass(3000);
    const report = new BusTools(rig.vendor.busType, { bus: rig.bus }).search(device, {}, [device]);
    await rig.clock.until(() => report.state !== "running");
    assert.deepEqual(
      report.found.map(({ settings, type = report.vendor }) => [settings, type]),
      [[{ address: 6 }, "modbus-axis"]],
    );
  });
});

eachVendor("a scan", ({ vendor, makeRig, start }) => {
  if (vendor.profile) return;
  const [first, ...spares] = { hanstar: ["0xC1", "0xC3", "0xC5"], robomodule: ["0.1", "0.3", "0.5"] }[
    vendor.type
  ] ?? ["1", "3", "5"];

  it("finds the drives of a bus without nodes, only by reading, and closes the port again", async () => {
    const rig = makeRig();
    const report = await startScan(rig, vendor.type, true).ended();
    assert.deepEqual([report.state, report.tried, addresses(report)], ["done", report.total, spares]);
    assert.deepEqual(
      rig.frames().filter((text) => !vendor.isRead(text)),
      [],
    );
    assert.deepEqual(
      [rig.wire.opens, rig.wire.isOpen, rig.warnings, rig.bus.counters.timeouts],
      [1, false, [], 0],
    );
  });

  it("leaves a move and a stop undisturbed, and still gets on", async () => {
    const { rig, axis, clock } = await start();
    const { elapsedMs } = await axis.send("moveBy", { distance: 3000 }).ends("done");
    const { report, ended } = startScan(rig, vendor.type, true);
    const move = await axis.send("moveBy", { distance: 3000 }).ends("done");
    assert.ok(
      move.elapsedMs < elapsedMs + 50 && report.tried > 3,
      `${move.elapsedMs} ms, ${report.tried} tried`,
    );

    await axis.do("run", { speed: 1000 });
    const [from, sentAt] = [rig.wire.sent.length, performance.now()];
    const stop = axis.send("stop");
    await clock.until(() => rig.frames(from).some(vendor.isStop));
    assert.ok(report.state === "running" && performance.now() - sentAt < 40);
    await stop.ends("done");
    assert.deepEqual(addresses(await ended()), [first, ...spares]);
  });

  it("gives way to a node that is deployed at the address that is being asked", async () => {
    const rig = makeRig();
    const { ended } = startScan(rig);
    await rig.add().ready();
    assert.equal((await ended()).state, "cancelled");
  });

  it("can be cancelled, and fails with the cause when the port is gone", async () => {
    const rig = makeRig();
    const { tools, report } = startScan(rig);
    assert.throws(() => tools.startScan({ vendor: vendor.type }, []), { code: "BUSY" });
    await rig.clock.pass(500);
    await rig.clock.run(tools.scan.cancel());
    assert.deepEqual([report.state, report.tried < 10, rig.wire.isOpen], ["cancelled", true, false]);

    rig.wire.unplug();
    const { state, cause } = await startScan(rig).ended();
    assert.deepEqual([state, /unplugged/.test(cause)], ["failed", true]);
  });
});

describe("a scan for VSMD drives", () => {
  const makeRig = useRig("vsmd");

  for (const nodes of [0, 1, 8]) {
    it(`needs under 5 s of the line at 9600 baud, beside ${nodes} axes`, async () => {
      const rig = makeRig({ baudRate: 9600 });
      for (let address = 1; address <= nodes; address++) await rig.add({ address }).do("status");
      rig.network.devices.add(new SimulatedVsmd(32));
      const startedAt = performance.now();
      const { found } = await startScan(rig).ended();
      assert.deepEqual(
        [found.length, found.at(-1).model, found.at(-1).settings],
        [nodes + 1, "VSMD143E_080T", { address: 32 }],
      );
      assert.ok(performance.now() - startedAt < 5000, `${performance.now() - startedAt} ms`);
    });
  }

  it("finds a drive on RS232", async () => {
    const rig = makeRig();
    rig.network.devices.add(new SimulatedVsmd(null));
    const { found } = await startScan(rig).ended();
    assert.deepEqual(
      found.map(({ settings }) => settings),
      [{ link: "rs232" }],
    );
  });

  it("does not speak another protocol on their line", async () => {
    const rig = makeRig();
    await rig.add().ready();
    assert.throws(() => startScan(rig, "modbus-stepper"), { code: "INVALID_ARGUMENT" });
  });
});

describe("a scan of a CAN bus with two vendors", () => {
  const makeRig = useRig("hanstar");

  it("does not ping a RoboModule at the id of a Hanstar drive", async () => {
    const rig = makeRig();
    await rig.add({ address: 0xcf }).do("status");
    rig.network.devices.add(new SimulatedRoboModule({ group: 0, address: 1 }));
    const from = rig.wire.sent.length;
    const report = await startScan(rig, "robomodule").ended();
    assert.deepEqual(
      [addresses(report), report.skipped, rig.frames(from).some((text) => text.startsWith("0CF#55"))],
      [["0.1"], ["0.12"], false],
    );
    assert.match(String(report.cause), /hanstar 0xCF.*0x0CF/);
  });

  it("asks no Hanstar drive whose reply RoboModule group 0 would take for a mode frame", async () => {
    const rig = makeRig();
    await rig.add({}, "robomodule").do("status");
    const from = rig.wire.sent.length;
    const { skipped, total } = await startScan(rig, "hanstar").ended();
    assert.deepEqual(
      [skipped.length, rig.frames(from).filter((text) => !/^01[AF]#/.test(text))],
      [total, []],
    );
  });

  it("uses the host id of the Hanstar nodes, and skips the ids of a RoboModule", async () => {
    const rig = makeRig();
    await rig.add({ hostId: 0x700 }).do("status");
    await rig.add({ address: 13 }, "robomodule").do("status");
    const { found, skipped } = await startScan(rig, "hanstar", true).ended();
    assert.deepEqual(found.at(-1).settings, { address: 0xc5, hostId: 0x700 });
    assert.deepEqual([skipped.length, skipped[0], skipped.at(-1)], [16, "0xD0", "0xDF"]);
  });
});

describe("a scan for Modbus steppers", () => {
  const makeRig = useRig("modbus-stepper");

  it("offers motion-modbus-io for a device that is no stepper", async () => {
    const rig = makeRig();
    rig.network.devices.add(new SimulatedModbusIo(9, []));
    const { found, skipped } = await startScan(rig, "modbus-stepper", true).ended();
    assert.deepEqual(
      [found.map(({ address, type }) => `${address} ${type}`), skipped],
      [["3 undefined", "5 undefined", "9 motion-modbus-io"], []],
    );
  });
});
