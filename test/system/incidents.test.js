const assert = require("node:assert/strict");
const { readdirSync } = require("node:fs");
const { SerialPort } = require("serialport");
const { axisNode } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { VENDORS } = require("../support/vendors");
const { runNodeRed } = require("./support/browser");
const { answerOn, asGateway, behindPythonCan, onSerialPort, simulate } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");

const { vsmd, hanstar } = VENDORS;
const serialBus = (path) => ({ id: "bus", type: "motion-serial-bus", path, baudRate: 115_200 });

// How soon the link is back is checked with fake time. These show that the real libraries let it come back at all.
describe("on real ports", () => {
  const load = useNodeRed({ realTime: true });
  const bench = useBench();

  /** Starts a long move, lets `breakLink` do its work, and checks all that must follow. */
  async function survives(nodes, motor, code, breakLink, mendLink) {
    const flow = await load(nodes);
    await flow.do("x", "enable");
    const move = flow.send("x", { payload: { command: "moveBy", distance: 9000 } });
    await clock.until(() => motor().isMoving);
    await breakLink();
    await flow.ends(move, code);
    await flow.fails("x", { command: "moveBy", distance: -5 }, code);
    await clock.pass(1500);
    assert.equal(motor().isMoving, true);
    // If the link broke before the move was confirmed, it takes one more poll with all its tries.
    await clock.until(() => flow.statuses.at(-1).payload.state === "offline", 10_000);

    await mendLink();
    await clock.until(() => flow.statuses.at(-1).payload.state === "idle");
    const { position } = motor();
    await clock.pass(500);
    assert.deepEqual([motor().position, motor().isMoving], [position, false]);
    const warnings = flow.logged("warn");
    assert.ok(warnings.length <= 2 && new Set(warnings).size === warnings.length, warnings.join("\n"));
  }

  it("a serial adapter is unplugged in mid-move, and comes back behind the same symlink", async () => {
    const { drive, motor } = simulate("vsmd");
    const plug = async () => {
      const cable = await bench().cable();
      await onSerialPort(bench(), cable.far, drive);
      return cable;
    };
    const { near, unplug } = await plug();
    await survives([serialBus(near), axisNode(vsmd)], motor, "BUS_DOWN", unplug, plug);
  });

  it("an SLCAN adapter is unplugged in mid-move, and comes back behind the same symlink", async () => {
    const { drive, motor } = simulate("hanstar");
    const plug = async () => {
      const cable = await bench().cable();
      return { ...cable, peer: await behindPythonCan(bench(), "slcan", cable.far, drive) };
    };
    const { near, unplug, peer } = await plug();
    const bus = { id: "bus", type: "motion-can-bus", transport: "slcan", path: near };
    await survives(
      [bus, axisNode(hanstar)],
      motor,
      "BUS_DOWN",
      () => Promise.all([unplug(), peer.stop()]),
      plug,
    );
  });

  for (const [vendor, transport] of [
    [vsmd, "tcp"],
    [hanstar, "gateway"],
  ]) {
    const nodes = (tcpPort) => [
      { id: "bus", type: vendor.busType, transport, host: "127.0.0.1", tcpPort },
      axisNode(vendor),
    ];
    const serving = (drive) =>
      transport === "tcp" ? (socket) => answerOn(socket, drive) : asGateway(bench(), drive);

    it(`a ${transport} server restarts`, async () => {
      const { drive, motor } = simulate(vendor.type);
      const serve = serving(drive);
      const { port, stop } = await bench().serve(serve, await bench().freePort());
      await survives(nodes(port), motor, "BUS_DOWN", stop, () => bench().serve(serve, port));
    });

    it(`a ${transport} server goes silent, and never closes the old connection`, async () => {
      const { drive, motor } = simulate(vendor.type);
      const serve = serving(drive);
      let [current, isSilent] = [undefined, false];
      const { port } = await bench().serve((socket) => isSilent || serve((current = socket)));
      const hang = () => {
        isSilent = true;
        current.removeAllListeners("data").removeAllListeners("readable").write = () => true;
      };
      await survives(nodes(port), motor, "NO_REPLY", hang, () => (isSilent = false));
    });
  }

  it("another program has the port, and lets go of it", async () => {
    const { near, far } = await bench().cable();
    await onSerialPort(bench(), far, simulate("vsmd").drive);
    const other = await onSerialPort(bench(), near, { receive: () => [] });
    const flow = await load([serialBus(near), axisNode(vsmd)]);
    assert.match(await flow.fails("x", "enable", "BUS_DOWN"), /is in use/);
    await other.close();
    await clock.until(() => flow.statuses.at(-1).payload.state === "disabled");
  });

  for (const type of ["full", "flows", "nodes"]) {
    it(`50 deploys of the kind "${type}" come with traffic running, some while the ports are opening`, async () => {
      const [{ near, far }, stepper, can] = [await bench().cable(), simulate("vsmd"), simulate("hanstar")];
      await onSerialPort(bench(), far, stepper.drive);
      const { port } = await bench().serve(asGateway(bench(), can.drive));
      const nodes = (round) => [
        { ...serialBus(near), retries: round % 4 < 2 ? 2 : 3 },
        { id: "can", type: "motion-can-bus", transport: "gateway", host: "127.0.0.1", tcpPort: port },
        axisNode(vsmd, { pollMs: 10 + round }),
        axisNode(hanstar, { id: "y", name: "Y", bus: "can", pollMs: 10 + round }),
      ];
      const flow = await load(nodes(0));
      const usage = async () => {
        await flow.do("x", "enable");
        await flow.do("y", "status");
        await clock.pass(300);
        // Timers come and go with each request, so the least of several looks counts.
        const timers = [];
        for (; timers.length < 20; await clock.pass(3))
          timers.push(process.getActiveResourcesInfo().filter((kind) => kind === "Timeout").length);
        const listeners = process.eventNames().reduce((sum, name) => sum + process.listenerCount(name), 0);
        return { descriptors: readdirSync("/proc/self/fd").length, listeners, timers: Math.min(...timers) };
      };
      const before = await usage();

      for (let round = 1; round <= 50; round++) {
        for (const id of ["x", "y"])
          flow.send(id, { payload: { command: "moveBy", distance: round % 2 ? 50 : -50 } });
        if (round % 3) await clock.pass([0, 20, 130][round % 3]);
        await flow.deploy(nodes(round), type);
        assert.deepEqual([stepper.motor().isMoving, can.motor().isMoving], [false, false], `round ${round}`);
      }

      const after = await usage();
      assert.ok(
        Object.keys(before).every((what) => after[what] <= before[what] + (what === "timers" ? 1 : 0)),
        JSON.stringify({ before, after }),
      );
      assert.deepEqual([flow.logged("warn"), flow.logged("error")], [[], []]);
      await flow.do("x", "moveBy", { distance: 1 });
      await flow.deploy([], "full");
      const free = new SerialPort({ path: near, baudRate: 9600, autoOpen: false });
      await new Promise((resolve, reject) =>
        free.open((error) => (error ? reject(error) : free.close(resolve))),
      );
    });
  }

  for (const signal of ["SIGTERM", "SIGINT"]) {
    it(`${signal} comes during a run`, async () => {
      const [{ near, far }, { drive, motor }] = [await bench().cable(), simulate("modbus-stepper")];
      await onSerialPort(bench(), far, drive);
      const place = { z: "tab", x: 0, y: 0 };
      const red = await runNodeRed(bench(), [
        { id: "tab", type: "tab" },
        serialBus(near),
        axisNode(VENDORS["modbus-stepper"], { ...place, wires: [] }),
        {
          id: "go",
          type: "inject",
          ...place,
          once: true,
          topic: "run",
          payload: "15",
          payloadType: "num",
          wires: [["x"]],
        },
      ]);
      await clock.until(() => motor().velocity === 1500);
      red.child.kill(signal);
      await red.exited;
      assert.equal(motor().isMoving, false);
      assert.doesNotMatch(red.log(), /\[(warn|error)\] \[/);
    });
  }
});
