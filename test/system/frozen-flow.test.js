const { playFrozenFlows } = require("../support/frozen");
const { useNodeRed } = require("../support/node-red");
const { answerOn, asGateway, asModbusGateway, behindPythonCan, onSerialPort } = require("./support/far-end");
const { useBench } = require("./support/processes");

describe("a frozen flow on real ports", () => {
  const load = useNodeRed({ realTime: true });
  const getBench = useBench();

  playFrozenFlows(load, async (drives) => {
    const bench = getBench();
    const serve = async (onSocket) => String((await bench.serve(onSocket)).port);
    const [rs485, slcan, seeed] = await Promise.all(
      ["rs485", "slcan", "seeed"].map((name) => bench.cable(name)),
    );
    await onSerialPort(bench, rs485.far, drives.RS485_PATH);
    await behindPythonCan(bench, "slcan", slcan.far, drives.SLCAN_PATH);
    await behindPythonCan(bench, "seeedstudio", seeed.far, drives.SEEED_PATH);
    bench.defer(() => Object.keys(drives).forEach((name) => delete process.env[name]));
    return {
      RS485_PATH: rs485.near,
      SLCAN_PATH: slcan.near,
      SEEED_PATH: seeed.near,
      MODBUS_PORT: await serve((socket) => answerOn(socket, drives.MODBUS_PORT)),
      RS232_PORT: await serve((socket) => answerOn(socket, drives.RS232_PORT)),
      MODBUS_TCP_PORT: await serve(asModbusGateway(drives.MODBUS_TCP_PORT)),
      GATEWAY_PORT: await serve(asGateway(bench, drives.GATEWAY_PORT)),
    };
  });
});
