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
