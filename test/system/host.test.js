// Node-RED runs in a process of its own here, so that the drives go on while it is held up, crashes or is killed.

const assert = require("node:assert/strict");
const { mkdirSync, readFileSync, statSync, writeFileSync } = require("node:fs");
const { join } = require("node:path");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { Delta } = require("../support/apart/delta");
const { INVERTER, VENDORS } = require("../support/vendors");
const { runNodeRed } = require("./support/browser");
const { answerOn, asGateway, behindPythonCan, onSerialPort, simulate } = require("./support/far-end");
const { CRASH, crash, onHttp, placed, poster, TAB } = require("./support/on-http");
const { clock, useBench } = require("./support/processes");

describe("a host of its own", () => {
  const bench = useBench();

  /** Puts a drive at the far end of a transport, and gives the bus. */
  async function connect({ busType }, transport, drive) {
    const bus = { id: "bus", type: busType, transport, timeoutMs: 300 };
    if (transport === "tcp" || transport === "gateway") {
      const serve = transport === "tcp" ? (socket) => answerOn(socket, drive) : asGateway(bench(), drive);
      return { ...bus, host: "127.0.0.1", tcpPort: (await bench().serve(serve)).port };
    }
    const { near, far } = await bench().cable();
    if (transport === "local") await onSerialPort(bench(), far, drive);
    else await behindPythonCan(bench(), transport === "slcan" ? "slcan" : "seeedstudio", far, drive);
    return { ...bus, path: near, ...(transport === "local" && { baudRate: 115_200 }) };
  }

  async function run(nodes, options) {
    const red = await runNodeRed(bench(), [TAB, ...CRASH, ...nodes], {}, options);
    const post = poster(red);
    const kill = () => (red.child.kill("SIGKILL"), red.exited);
    return { ...red, post, kill, do: (command, values) => post("x", { command, ...values }) };
  }

  /** The axis "x" is enabled and homed. */
  async function start(type, transport, more = []) {
    const vendor = VENDORS[type];
    const { drive, motor } = simulate(type);
    transport ??= vendor.busType === "motion-can-bus" ? "slcan" : "local";
    const bus = await connect(vendor, transport, drive);
    const red = await run([bus, ...onHttp({ id: "x", type, bus: "bus", ...vendor.settings }), ...more]);
    await red.do("enable");
    assert.equal((await red.do("setPosition", { position: 0 })).homed, true);
    return { red, drive, motor };
  }

  describe("that is busy", () => {
    /** A POST to /busy makes a function node work for `ms`, `rounds` times over. */
    const BUSY = onHttp({
      id: "busy",
      type: "function",
      outputs: 2,
      func: `for (const end = Date.now() + msg.payload.ms; Date.now() < end; );
        return --msg.payload.rounds > 0 ? [null, msg] : [msg, null];`,
    }).map((node) => (node.id === "busy" ? { ...node, wires: [["busy-out"], ["busy"]] } : node));

    it("for 700 ms as a VSMD starts finds it on target", async () => {
      const { red, drive, motor } = await start("vsmd", "local", BUSY);
      drive.quirks.startLagMs = 150;
      for (let round = 1; round <= 5; round++) {
        const move = red.do("moveBy", { distance: 2000 });
        await clock.pass(20 + 7 * round);
        await red.post("busy", { ms: 700, rounds: 1 });
        assert.deepEqual([(await move).position, motor().position], [2000 * round, 2000 * round]);
      }
    });

    for (const [type, transport] of [["vsmd"], ["modbus-stepper", "tcp"], ["hanstar"], ["robomodule"]]) {
      it(`twelve times for 400 ms keeps a ${type} homed, and says so once`, async () => {
        const { red } = await start(type, transport, BUSY);
        const move = red.do("moveBy", { distance: 3000 });
        await red.post("busy", { ms: 400, rounds: 12 });
        assert.deepEqual([(await move).position, (await red.do("status")).homed], [3000, true]);
        const warnings = red.log().match(/\[warn\] \[.*/g);
        assert.match(warnings.join("\n"), /^[^\n]*held up for at least \d+ ms[^\n]*$/);
      });
    }
  });

  describe("that is killed", () => {
    for (const type of ["vsmd", "hanstar", "robomodule"]) {
      it(`during a jog leaves a ${type} to stop by itself`, async () => {
        const { red, motor } = await start(type);
        for (let repeats = 0; repeats < 10; repeats++, await clock.pass(200))
          await red.do("jog", { speed: 4000 });
        await red.kill();
        const { position, isMoving } = motor();
        await clock.until(() => !motor().isMoving, 10_000);
        // The hold, a second, and the longest of the ramps.
        assert.ok(isMoving && motor().position - position <= 1.5 * 4000 + 400);
      });
    }

    it("during a run leaves a cia402 to stop within its watchdog's time and its ramp", async () => {
      const { drive, motor } = simulate("cia402");
      const bus = await connect(VENDORS.cia402, "slcan", drive);
      const red = await run([bus, ...onHttp({ id: "x", type: "cia402", bus: "bus" })]);
      await red.do("enable");
      await red.do("run", { speed: 4000 });
      await clock.pass(2500);
      await red.kill();
      const { position, velocity } = motor();
      await clock.until(() => !motor().isMoving, 10_000);
      assert.deepEqual([velocity, drive.state], [4000, "quickStopActive"]);
      assert.ok(motor().position - position <= 2 * 4000 + 100);

      const again = await run([]);
      await again.do("enable");
      const rest = motor().position;
      await again.do("moveBy", { distance: -100 });
      assert.ok(Math.abs(rest - 100 - motor().position) <= 1);
    });

    for (const [type, name, own] of [
      ["modbus-stepper", "speed", 1600],
      ["hanstar", "runPeriodUs", 200],
      ["vsmd", "spd", 6400],
    ]) {
      it(`after moves at a speed gives a ${type} its own back, and warns of a motor that runs on`, async () => {
        const { red, motor } = await start(type);
        const path = join(bench().folder, "user/motion/drives.json");
        await red.do("moveBy", { distance: 100, speed: 50_000 });
        const { ino } = statSync(path);
        for (const speed of [40_000, undefined, 50_000]) await red.do("moveBy", { distance: 100, speed });
        await red.do("run", { speed: 500 });
        assert.equal(statSync(path).ino, ino);
        await red.kill();

        const again = await run([]);
        await clock.until(() => again.log().includes("The motor is moving"));
        await again.do("stop");
        assert.equal((await again.do("getParams"))[name], own);
        void again.do("moveBy", { distance: 100_000 }).catch(() => {});
        await clock.until(() => motor().velocity === (type === "hanstar" ? 5000 : own));
        await again.stop();
        assert.deepEqual(JSON.parse(readFileSync(path)).drives, {});
      });
    }
  });

  for (const [how, end] of [
    ["Ctrl-C", (red) => (red.child.kill("SIGINT"), red.exited)],
    ["a crash", crash],
  ])
    it(`stops a belt on delta-vfd in a machine at ${how}, although its ramp takes long`, async () => {
      const drive = new Delta(1);
      const hz = () => (drive.advance(), drive.hz);
      const belt = { id: "x", type: "modbus-axis", bus: "bus", profile: "delta-vfd", machine: "cell" };
      const red = await run([
        await connect(INVERTER, "local", drive),
        { id: "cell", type: "motion-machine" },
        ...onHttp(belt),
      ]);
      drive.rampSeconds = 0.5;
      await red.do("run", { speed: 50 });
      await clock.until(() => hz() === 50);
      drive.rampSeconds = 30;
      await end(red);
      assert.deepEqual([drive.isRunning, hz() > 30, red.log().match(/\[warn\] \[.*/g)], [false, true, null]);
    });

  describe("that crashes", () => {
    for (const [type, transport] of [
      ["vsmd", "local"],
      ["modbus-stepper", "tcp"],
      ["modbus-axis", "local"],
      ["hanstar", "slcan"],
      ["cia402", "gateway"],
      ["robomodule", "usb-can-a"],
      ["robomodule", "gateway"],
    ]) {
      it(`stops the run of a ${type} over ${transport}`, async () => {
        const { red, motor } = await start(type, transport);
        await red.do("run", { speed: 2000 });
        await clock.until(() => motor().velocity === 2000);
        await crash(red);
        assert.match(red.log(), /Uncaught Exception/);
        await clock.until(() => !motor().isMoving, 10_000);
      });
    }

    for (const { type, output } of Object.values(VENDORS).filter((vendor) => vendor.output)) {
      it(`ends the pulse of a ${type}`, async () => {
        const { red, drive } = await start(type);
        red.do("setOutput", { output: output.name, value: output.on, forMs: 60_000 }).catch(() => {});
        await clock.until(() => output.isOn(drive));
        await crash(red);
        await clock.until(() => !output.isOn(drive), 10_000);
      });
    }

    it("stops a homing and a broadcast's drives, but not a motor that someone else moves", async () => {
      const drives = [1, 2, 3].map((address) => new SimulatedModbusStepper(address));
      const line = { receive: (chunk) => drives.flatMap((drive) => drive.receive(chunk)) };
      const { drive: nodeless, motor } = simulate("vsmd");
      const second = await bench().serve((socket) => answerOn(socket, nodeless));
      const red = await run([
        await connect(VENDORS["modbus-stepper"], "local", line),
        {
          id: "second",
          type: "motion-serial-bus",
          transport: "tcp",
          host: "127.0.0.1",
          tcpPort: second.port,
        },
        ...["x", "y", "z"].flatMap((id, index) =>
          onHttp({ id, type: "modbus-stepper", bus: "bus", address: index + 1 }),
        ),
        ...onHttp({ id: "all", type: "vsmd", bus: "second", address: 0 }),
      ]);
      drives[0].track = { ...drives[0].track, negativeLimit: -1e6 };
      drives[2].motor.run(100);
      await red.post("all", { command: "enable" });
      await Promise.all(["all", "y"].map((id) => red.post(id, { command: "run", speed: 1000 })));
      void red.do("home").catch(() => {});
      const moving = () =>
        [...drives.map((drive) => (drive.advance(), drive.motor.isMoving)), motor().isMoving].join();
      await clock.until(() => moving() === "true,true,true,true");
      await crash(red);
      await clock.pass(2000);
      assert.equal(moving(), "false,false,true,false");
    });
  });

  it("answers a position that is 5,000 deep with an error, and lives on", async () => {
    const { red } = await start("vsmd");
    const { code } = await red.post(
      "x",
      `{"command": "moveTo", "position": ${"[".repeat(5000)}${"]".repeat(5000)}}`,
    );
    assert.deepEqual([code, (await red.do("status")).position], ["INVALID_ARGUMENT", 0]);
  });

  it("moves although its folder motion/ cannot be written, and says so once", async () => {
    mkdirSync(join(bench().folder, "user"));
    writeFileSync(join(bench().folder, "user/motion"), "");
    const { red } = await start("modbus-stepper");
    for (const position of [100, 200])
      assert.equal((await red.do("moveTo", { position, speed: position * 10 })).position, position);
    assert.equal(red.log().match(/Cannot write/g).length, 1);
  });

  it("leaves the real motor alone when a subflow's bus is switched to simulated", async () => {
    const { drive, motor } = simulate("modbus-stepper");
    const subflow = [
      {
        id: "sub",
        type: "subflow",
        in: [{ wires: [{ id: "inner" }] }],
        out: [{ wires: [{ id: "inner", port: 0 }] }],
      },
      placed({ id: "inner", z: "sub", type: "modbus-stepper", bus: "${BUS}" }),
      ...onHttp({ id: "x", type: "subflow:sub", env: [{ name: "BUS", type: "conf-type", value: "bus" }] }),
    ];
    const red = await run([await connect(VENDORS["modbus-stepper"], "local", drive), ...subflow]);
    await red.do("moveBy", { distance: 100 });
    const flows = (await red.deployed()).map((node) =>
      node.id === "bus" ? { ...node, transport: "simulated" } : node,
    );
    const headers = { "content-type": "application/json", "node-red-deployment-type": "nodes" };
    await fetch(`${red.url}/flows`, { method: "POST", headers, body: JSON.stringify(flows) });
    await clock.until(() => red.log().includes("Started modified nodes"));
    assert.deepEqual([(await red.do("moveBy", { distance: 30 })).position, motor().position], [30, 100]);
  });

  it("runs all but local ports when serialport's add-on does not load", async () => {
    const hook = join(bench().folder, "no-add-ons.js");
    writeFileSync(hook, 'process.dlopen = () => { throw new Error("wrong ELF class"); };');
    const { drive } = simulate("modbus-stepper");
    const red = await run(
      [
        await connect(VENDORS["modbus-stepper"], "tcp", drive),
        { id: "local", type: "motion-serial-bus", path: join(bench().folder, "port") },
        ...onHttp({ id: "x", type: "modbus-stepper", bus: "bus" }),
        ...onHttp({ id: "y", type: "vsmd", bus: "local" }),
      ],
      { env: { NODE_OPTIONS: `--require ${hook}` } },
    );
    assert.equal((await red.do("moveBy", { distance: 30 })).position, 30);
    assert.match(
      (await red.post("y", { command: "status" })).message,
      /^BUS_DOWN.*serialport package does not load.*wrong ELF class/,
    );
    assert.ok(Array.isArray(await (await fetch(`${red.url}/motion/serial-ports`)).json()));
  });
});
