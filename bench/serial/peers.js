// The packages that are measured beside this one, and their flows.

const { execSync } = require("node:child_process");
const { existsSync } = require("node:fs");
const { join } = require("node:path");
const { isSet } = require("../../dist/lib/protocols/modbus-stepper/registers");
const { dependencies } = require("../package.json");
const { placed } = require("../support/node-red");
const { MODBUS_READS, MODBUS_STATUS, MODBUS_STOP, modbusMove, PROTOCOLS } = require("./protocols");

const BENCH_FOLDER = join(__dirname, "..");
const folderOf = (name) => join(BENCH_FOLDER, "node_modules", name);

const modbusPayload = (unitid, { code, register, count, value, values }) => ({
  unitid,
  fc: code,
  address: register,
  quantity: count ?? values?.length ?? 1,
  value: values ?? value,
});

/** The settings are the editor's defaults, but for those of the line and those with a comment. */
const PEERS = {
  modbus: {
    name: "node-red-contrib-modbus",
    nodes: (path, baudRate) => [
      {
        id: "client",
        type: "modbus-client",
        clienttype: "serial",
        serialPort: path,
        serialType: "RTU-BUFFERD",
        serialBaudrate: baudRate,
        serialDatabits: 8,
        serialStopbits: 1,
        serialParity: "none",
        serialConnectionDelay: 100,
        bufferCommands: true,
        unit_id: 1,
        commandDelay: 1,
        clientTimeout: 1000,
        reconnectOnTimeout: true,
        reconnectTimeout: 2000,
        // It would otherwise send to all drives at once.
        parallelUnitIdsAllowed: false,
      },
      placed({
        id: "read",
        type: "modbus-flex-getter",
        server: "client",
        // So that the probe hears of a failure, and asks again.
        emptyMsgOnFail: true,
        wires: [["probe"], []],
      }),
      placed({ id: "write", type: "modbus-flex-write", server: "client", wires: [["probe"], []] }),
    ],
    probe: { modbusClient: "client", wires: [["read"], ["write"]] },
    polls: (address) => MODBUS_READS.map((read) => modbusPayload(address, read)),
    stop: (address) => modbusPayload(address, MODBUS_STOP),
    script: {
      move: (address, target) =>
        modbusMove(target).map((write) => ({ payload: modbusPayload(address, write), isWrite: true })),
      status: (address) => ({ payload: modbusPayload(address, MODBUS_STATUS) }),
      isAtRest: ([status]) => isSet(status, "done"),
    },
  },
  vsmd: {
    name: "node-red-node-serialport",
    nodes: (path, baudRate) => [
      {
        id: "port",
        type: "serial-port",
        serialport: path,
        serialbaud: baudRate,
        responsetimeout: 10_000,
        // A reply is binary, and ends with this byte.
        bin: "bin",
        out: "char",
        newline: "0xfe",
      },
      placed({ id: "request", type: "serial request", serial: "port", wires: [["probe"]] }),
    ],
    probe: { wires: [["request"], ["request"]] },
    polls: (address) => PROTOCOLS.vsmd.polls(address).map(({ request }) => request.toString()),
    stop: (address) => PROTOCOLS.vsmd.stop(address).toString(),
    script: {
      move: (address, target) => [{ payload: `${address} pos ${target}\n` }],
      status: (address) => ({ payload: `${address} sts\n` }),
      isAtRest: PROTOCOLS.vsmd.isAtRest,
    },
  },
};

function installPeers() {
  if (Object.keys(dependencies).every((name) => existsSync(folderOf(name)))) return;
  console.error("Installing the peers…");
  // Their native code comes prebuilt.
  execSync("npm install --ignore-scripts --no-audit --no-fund --loglevel=error", {
    cwd: BENCH_FOLDER,
    stdio: ["ignore", process.stderr, process.stderr],
  });
}

function peerVersions() {
  const versionOf = (name) => require(join(folderOf(name), "package.json")).version;
  return Object.keys(dependencies).map((name) => `${name} ${versionOf(name)}`);
}

module.exports = { folderOf, installPeers, PEERS, peerVersions };
