const assert = require("node:assert/strict");
const { useNodeRed } = require("../support/node-red");
const { onSerialPort, simulate } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");

describe("Modbus with other people's software", () => {
  const load = useNodeRed({ realTime: true });
  const bench = useBench();

  it("drives a pymodbus server over a pair of pseudo-terminals", async () => {
    const { near, far } = await bench().cable();
    const server = await bench().python("modbus_server.py", far);
    const flow = await load([
      { id: "bus", type: "motion-serial-bus", path: near, baudRate: 115_200 },
      { id: "x", type: "modbus-stepper", bus: "bus", address: 7 },
    ]);
    const writesOf = async (command, values) => {
      const payload = await flow.do("x", command, values);
      await clock.pass(50);
      return [payload.position, ...server.lines.splice(0)];
    };

    assert.deepEqual(await writesOf("moveTo", { position: 80_000 }), [80_000, "68 14464 1", "72 1", "70 1"]);
    assert.deepEqual(await writesOf("moveTo", { position: -2 }), [-2, "68 65534 65535", "70 1"]);
    assert.deepEqual(await writesOf("moveBy", { distance: -500, speed: 70_000 }), [
      -502,
      "64 4464 1 3200 0 500 0",
      "72 0",
      "70 2",
    ]);
    assert.deepEqual(await writesOf("run", { speed: -1600 }), [-502, "64 1600 0", "70 4"]);
    assert.deepEqual(await writesOf("quickStop"), [-502, "70 5"]);

    const params = await flow.do("x", "getParams");
    assert.deepEqual(
      [params.peakCurrentMa, params.supplyVoltage, params.pulseCount, params.address],
      [2700, 24.1, -502, 7],
    );
    await flow.do("x", "setParams", { params: { acceleration: 100_000, standbyCurrentPercent: 30 } });
    assert.deepEqual(server.lines.splice(0), ["66 34464 1", "3 30"]);
    const refusal = await flow.fails("x", { command: "raw", data: "03 00 05 00 01" }, "REJECTED");
    assert.match(refusal, /exception 2 \(illegal register address\)/);
  });

  it("answers mbpoll as a drive would", async () => {
    const { near, far } = await bench().cable();
    const { drive, motor } = simulate("modbus-stepper");
    await onSerialPort(bench(), far, drive);
    const mbpoll = async (options, ...values) => {
      const program = bench().start("mbpoll", [
        ..."-m rtu -b 115200 -P none -a 1 -0 -1".split(" "),
        ...options.split(" "),
        near,
        ...values,
      ]);
      await program.exited;
      return (
        program.errors.trim() ||
        program.lines.flatMap((line) => /^\[\d+\]:\s+(-?\d+)/.exec(line)?.[1] ?? []).map(Number)
      );
    };

    assert.deepEqual(await mbpoll("-r 0 -c 4"), [2700, 1600, 300, 50]);
    assert.deepEqual(await mbpoll("-r 68 -t 4:int", "900"), []);
    assert.deepEqual(await mbpoll("-r 70", "2"), []);
    assert.deepEqual(await mbpoll("-r 70"), [6]);
    await clock.until(() => motor().position === -900 && !motor().isMoving);
    assert.deepEqual(await mbpoll("-r 39 -t 4:int"), [-900]);
    assert.deepEqual(await mbpoll("-r 75"), [0x80]);
    assert.match(await mbpoll("-r 4 -c 2"), /Illegal data address/);
    assert.match(await mbpoll("-r 0", "5601"), /Illegal data value/);
    assert.match(await mbpoll("-r 0 -t 3"), /Illegal function/);
  });
});

for (const transport of ["local", "modbus-tcp"]) {
  describe(`a machine's outputs on pymodbus, over ${transport}`, () => {
    const load = useNodeRed({ realTime: true });
    const bench = useBench();
    const values = [
      { name: "glue", table: "coil", register: 0, safe: false },
      { name: "clamp", table: "coil", register: 1, safe: "keep" },
      { name: "lamp", table: "coil", register: 2 },
      { name: "flow", table: "holding", register: 100, safe: 5 },
      { name: "clamped", table: "discrete", register: 0 },
    ];

    /** `wrote` checks all that pymodbus has been written since its last call, as "address value". */
    async function start() {
      const { near, far } = transport === "local" ? await bench().cable() : { far: await bench().freePort() };
      const server = await bench().python("modbus_server.py", String(far));
      const place = near ? { path: near, baudRate: 115_200 } : { host: "127.0.0.1", tcpPort: far };
      const flow = await load([
        { id: "bus", type: "motion-serial-bus", transport, ...place, timeoutMs: 2000 },
        { id: "cell", type: "motion-machine" },
        { id: "control", type: "motion-control", machine: "cell" },
        { id: "io", type: "motion-modbus-io", bus: "bus", address: 9, machine: "cell", values },
      ]);
      const wrote = async (...writes) => {
        await server.until(() => server.lines.length >= writes.length);
        assert.deepEqual(
          server.lines.splice(0),
          writes.map((write) => `io ${write}`),
        );
      };
      await wrote("0 0", "100 5");
      const set = (output, value, more) => flow.do("control", "setOutput", { output, value, ...more });
      return { flow, server, set, wrote };
    }

    it("are set, end a pulse at the safe value, and wait for an input", async () => {
      const { flow, server, set, wrote } = await start();
      await set("glue", true);
      await set("flow", 70);
      await wrote("0 1", "100 70");
      await set("flow", 900, { forMs: 100 });
      await set("glue", true, { forMs: 100 });
      await wrote("100 900", "100 5", "0 1", "0 0");

      const ticket = flow.send("control", {
        payload: { command: "setOutput", output: "clamp", value: true, until: "clamped" },
      });
      await wrote("1 1");
      assert.deepEqual([(await flow.do("io", "read")).clamped, flow.endsOf(ticket)], [false, []]);
      server.child.kill("SIGUSR1");
      await flow.ends(ticket);
    });

    it("get their safe values from a lock, and no others until it is lifted", async () => {
      const { flow, set, wrote } = await start();
      await flow.do("io", "write", { values: { glue: true, clamp: true, flow: 70 } });
      await wrote("0 1", "1 1", "100 70");
      await flow.do("control", "stop");
      await wrote("0 0", "100 5");

      for (const [output, value, ...requests] of [
        ["glue", true, "05 00 00 FF 00", "0F 00 00 00 01 01 01"],
        ["flow", 0, "06 00 64 00 00", "10 00 64 00 01 02 00 00"],
        ["clamp", false, "05 00 01 00 00"],
        ["clamp", true, "05 00 01 FF 00"],
      ]) {
        await flow.fails("control", { command: "setOutput", output, value }, "LOCKED");
        await flow.fails("io", { command: "write", values: { [output]: value } }, "LOCKED");
        for (const data of requests) await flow.fails("io", { command: "raw", data }, "LOCKED");
      }
      await flow.do("io", "raw", { data: "06 00 64 00 05" });
      await set("lamp", true);
      await wrote("100 5", "2 1");
      assert.deepEqual(await flow.do("io", "read"), {
        glue: false,
        clamp: true,
        lamp: true,
        flow: 5,
        clamped: false,
      });

      await flow.do("control", "unlock");
      await set("clamp", false);
      await wrote("1 0");
    });
  });
}
