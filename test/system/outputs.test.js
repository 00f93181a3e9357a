// Node-RED runs in a process of its own here, and each output is watched from its far end.

const assert = require("node:assert/strict");
const { readFileSync, writeFileSync } = require("node:fs");
const { connect } = require("node:net");
const { join } = require("node:path");
const { isDeepStrictEqual } = require("node:util");
const { runNodeRed } = require("./support/browser");
const { onSerialPort, simulate } = require("./support/far-end");
const { CRASH, crash, onHttp, placed, poster, TAB } = require("./support/on-http");
const { clock, useBench } = require("./support/processes");

const ON = { glue: true, flow: 70, "X.nmos1": 255, horn: true, fan: true };
const SAFE = { glue: false, flow: 5, "X.nmos1": 0, horn: false, fan: false };

const wire = (output, to) =>
  placed({ id: output, type: "motion-output", machine: "cell", output, safe: false }, [[to]]);

/** The value in the last line that starts in this way. */
const lastOf = (lines, start) =>
  JSON.parse(lines.findLast((line) => line.startsWith(start))?.slice(start.length) ?? "null");

describe("the guarded outputs of a host of its own", () => {
  const bench = useBench();

  /** A coil and a register of pymodbus, behind a network that can be "silent" or "down". */
  async function modbusModule(timing = { timeoutMs: 1000 }) {
    const [port, tcpPort] = [await bench().freePort(), await bench().freePort()];
    const { lines } = await bench().python("modbus_server.py", String(port));
    let [isSilent, lost] = [false, 0];
    const relay = (socket) => {
      const onward = connect(port, "127.0.0.1").on("error", () => {});
      onward.on("data", (chunk) => socket.write(chunk));
      socket.on("data", (chunk) => (isSilent ? lost++ : onward.write(chunk))).on("close", () => onward.end());
    };
    let network = await bench().serve(relay, tcpPort);
    const values = [
      { name: "glue", table: "coil", register: 0, safe: false },
      { name: "flow", table: "holding", register: 100, safe: 5 },
    ];
    const bus = { type: "motion-serial-bus", transport: "modbus-tcp", host: "127.0.0.1", tcpPort };
    return {
      nodes: [
        { ...bus, id: "net", ...timing },
        placed({ id: "io", type: "motion-modbus-io", bus: "net", address: 9, machine: "cell", values }),
      ],
      read: () => ({ glue: [false, true][lastOf(lines, "io 0 ")], flow: lastOf(lines, "io 100 ") }),
      lost: () => lost,
      cut: (how) => (how === "silent" ? (isSilent = true) : network.stop()),
      mend: async (how) =>
        how === "silent" ? (isSilent = false) : (network = await bench().serve(relay, tcpPort)),
    };
  }

  async function terminal() {
    const { near, far } = await bench().cable();
    const { drive } = simulate("vsmd");
    await onSerialPort(bench(), far, drive);
    return {
      nodes: [
        { id: "line", type: "motion-serial-bus", path: near, baudRate: 115_200, timeoutMs: 1000 },
        placed({ id: "x", name: "X", type: "vsmd", bus: "line", machine: "cell", offOnLock: ["nmos1"] }),
      ],
      read: () => ({ "X.nmos1": drive.duties.get("nmos1") }),
    };
  }

  /** A wire to a node that has done its work when it returns. */
  function wireToFile() {
    const path = join(bench().folder, "horn");
    writeFileSync(path, "");
    const func = `fs.appendFileSync(${JSON.stringify(path)}, msg.topic + " " + msg.payload + "\\n");`;
    return {
      nodes: [
        wire("horn", "append"),
        placed({ id: "append", type: "function", libs: [{ var: "fs", module: "fs" }], func }),
      ],
      read: () => ({ horn: lastOf(readFileSync(path, "utf8").split("\n"), "horn ") }),
    };
  }

  /** `isGone` tells that mosquitto has lost Node-RED, and so has passed on all that it ever got from it. */
  async function wireToMosquitto() {
    const port = String(await bench().freePort());
    const config = join(bench().folder, "mosquitto.conf");
    writeFileSync(config, `listener ${port} 127.0.0.1\nallow_anonymous true\n`);
    const broker = bench().start("/usr/sbin/mosquitto", ["-c", config]);
    await broker.until(() => broker.errors.includes("running"));
    const { lines } = bench().start("mosquitto_sub", ["-h", "127.0.0.1", "-p", port, "-v", "-t", "#"]);
    return {
      nodes: [
        wire("fan", "publish"),
        placed({ id: "publish", type: "mqtt out", broker: "broker", retain: "true" }),
        {
          id: "broker",
          type: "mqtt-broker",
          broker: "127.0.0.1",
          port,
          willTopic: "host",
          willPayload: "gone",
        },
      ],
      read: () => ({ fan: lastOf(lines, "fan ") }),
      isGone: () => lines.includes("host gone"),
    };
  }

  /** Starts a machine with these parts, and turns all their outputs on. */
  async function start(...parts) {
    const flows = [
      ...[TAB, ...CRASH, ...onHttp({ id: "control", type: "motion-control", machine: "cell" })],
      // A lock would write the safe values too.
      { id: "cell", type: "motion-machine", stopOnFault: false },
      ...parts.flatMap(({ nodes }) => nodes),
    ];
    const read = () => Object.assign({}, ...parts.map((part) => part.read()));
    const names = Object.keys(read());
    const ours = (values) => Object.fromEntries(names.map((name) => [name, values[name]]));
    const cell = {
      flows,
      are: (values) => assert.deepEqual(read(), ours(values)),
      become: (values) =>
        clock.until(() => isDeepStrictEqual(read(), ours(values)), 20_000).catch(() => cell.are(values)),
      run: async () => (cell.red = await runNodeRed(bench(), flows, { functionExternalModules: true })),
      end: (signal) => (cell.red.child.kill(signal), cell.red.exited),
      deploy: (nodes) =>
        fetch(`${cell.red.url}/flows`, {
          method: "POST",
          headers: { "content-type": "application/json" },
          body: JSON.stringify(nodes),
        }),
      async turnOn() {
        const set = (output) =>
          poster(cell.red)("control", { command: "setOutput", output, value: ON[output] });
        // On a busy machine a device may miss its timeout.
        for (const output of names) await clock.until(async () => (await set(output)).code === undefined);
        await cell.become(ON);
      },
    };
    await cell.run();
    await cell.become(SAFE);
    await cell.turnOn();
    return cell;
  }

  async function startAll() {
    const [mqtt, ...others] = await Promise.all([
      wireToMosquitto(),
      modbusModule(),
      terminal(),
      wireToFile(),
    ]);
    return Object.assign(await start(mqtt, ...others), { mqtt });
  }

  it("are safe after Ctrl-C", async () => {
    const cell = await startAll();
    await cell.end("SIGINT");
    await cell.become(SAFE);
  });

  it("are safe after a crash, except for one over MQTT", async () => {
    const cell = await startAll();
    await crash(cell.red);
    assert.match(cell.red.log(), /Uncaught Exception/);
    await clock.until(cell.mqtt.isGone);
    // The MQTT client writes to its socket in the next tick, which an exiting process does not have.
    await cell.become({ ...SAFE, fan: ON.fan });
  });

  it("stay on after a kill, and are safe after the next start", async () => {
    const cell = await startAll();
    await cell.end("SIGKILL");
    await clock.until(cell.mqtt.isGone);
    cell.are(ON);
    await cell.run();
    await cell.become(SAFE);
  });

  it("are safe after a full deploy that removes their nodes", async () => {
    const cell = await startAll();
    await cell.deploy([TAB]);
    await cell.become(SAFE);
  });

  for (const how of ["silent", "down"]) {
    it(`are safe when a Modbus module is back that was ${how} at Ctrl-C and the next start, or at a deploy`, async () => {
      const io = await modbusModule({ timeoutMs: 500, retries: 0 });
      const cell = await start(io);
      const unconfirmed = /not confirmed that these outputs are off or safe: glue, flow\./;
      /** The module is back only when the first write of each output has failed, after this start of the flows. */
      async function comesBack(starts) {
        const log = () => cell.red.log().split("Starting flows")[starts];
        await clock.until(log);
        const before = io.lost();
        await clock.until(() =>
          how === "silent" ? io.lost() > before + 2 : /refuses connections/.test(log()),
        );
        cell.are(ON);
        await io.mend(how);
        await cell.become(SAFE);
      }

      await io.cut(how);
      await cell.end("SIGINT");
      assert.match(cell.red.log(), unconfirmed);
      await cell.run();
      await comesBack(1);

      await cell.turnOn();
      await io.cut(how);
      await cell.deploy(cell.flows);
      await comesBack(2);
      assert.match(cell.red.log(), unconfirmed);
    });
  }
});
