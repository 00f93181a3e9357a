// What the far end and the bare loop have to know about each serial protocol.

const { MOTION, REGISTER } = require("../../dist/lib/protocols/modbus-stepper/registers");
const rtu = require("../../dist/lib/protocols/modbus/rtu");
const { REPLY_BYTES } = require("../../dist/lib/protocols/vsmd/reply");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");

/** A start bit, eight data bits and a stop bit. */
const characterMs = (baudRate) => 10_000 / baudRate;

/** The two reads that make one status of a `modbus-stepper` node. */
const MODBUS_READS = [
  { code: rtu.READ, register: REGISTER.positioning, count: REGISTER.status - REGISTER.positioning + 1 },
  { code: rtu.READ, register: REGISTER.positionPair, count: 2 },
];
const MODBUS_STOP = { code: rtu.WRITE_ONE, register: REGISTER.motion, value: MOTION.stop };

const PROTOCOLS = {
  modbus: {
    title: "Modbus",
    nodeType: "modbus-stepper",
    simulate: (address) => new SimulatedModbusStepper(address),
    // From the standard and not from the package, whose silences are judged by it.
    silentIntervalMs: (baudRate) => (baudRate > 19_200 ? 1.75 : 3.5 * characterMs(baudRate)),
    requestBytes: (bytes) => (bytes[1] === rtu.WRITE_MANY ? 9 + bytes[6] : 8),
    addressOf: (request) => request[0],
    polls: (address) =>
      MODBUS_READS.map((read) => ({
        request: rtu.encodeRequest(address, read),
        replyBytes: rtu.replyBytes(read),
      })),
    stop: (address) => rtu.encodeRequest(address, MODBUS_STOP),
  },
  vsmd: {
    title: "VSMD",
    nodeType: "vsmd",
    simulate: (address) => new SimulatedVsmd(address),
    silentIntervalMs: () => 0,
    requestBytes: (bytes) => bytes.indexOf("\n") + 1 || Infinity,
    addressOf: (request) => parseInt(request.toString()),
    polls: (address) => [{ request: Buffer.from(`${address} sts\n`), replyBytes: REPLY_BYTES.status }],
    stop: (address) => Buffer.from(`${address} stp\n`),
  },
};

const titleOf = ({ protocolName, baudRate }) => `${PROTOCOLS[protocolName].title} at ${baudRate} baud`;

module.exports = { characterMs, MODBUS_READS, MODBUS_STOP, PROTOCOLS, titleOf };
