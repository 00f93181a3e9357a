// What the far end and the bare loop have to know about each serial protocol.

const {
  isSet,
  MOTION,
  POSITIONING,
  REGISTER,
  toPair,
} = require("../../dist/lib/protocols/modbus-stepper/registers");
const rtu = require("../../dist/lib/protocols/modbus/rtu");
const { REPLY_BYTES, ReplyDecoder } = require("../../dist/lib/protocols/vsmd/reply");
const vsmdStatus = require("../../dist/lib/protocols/vsmd/status");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { PROFILE } = require("../support/moves");

/** A start bit, eight data bits and a stop bit. */
const characterMs = (baudRate) => 10_000 / baudRate;

/** The two reads that make one status of a `modbus-stepper` node. */
const MODBUS_READS = [
  { code: rtu.READ, register: REGISTER.positioning, count: REGISTER.status - REGISTER.positioning + 1 },
  { code: rtu.READ, register: REGISTER.positionPair, count: 2 },
];
const MODBUS_STOP = { code: rtu.WRITE_ONE, register: REGISTER.motion, value: MOTION.stop };
const MODBUS_STATUS = { code: rtu.READ, register: REGISTER.status, count: 1 };
const modbusMove = (target) => [
  { code: rtu.WRITE_MANY, register: REGISTER.travelPair, values: toPair(target) },
  { code: rtu.WRITE_ONE, register: REGISTER.motion, value: MOTION.moveForwards },
];

const modbusExchange = (address, request) => ({
  request: rtu.encodeRequest(address, request),
  replyBytes: rtu.replyBytes(request),
});
const vsmdExchange = (address, line) => ({
  request: Buffer.from(`${address} ${line}\n`),
  replyBytes: REPLY_BYTES.status,
});

/** `setUp` gives a drive the profile of the series of moves. `move`, `status` and `isAtRest` are all that a script needs for those. */
const PROTOCOLS = {
  modbus: {
    title: "Modbus",
    nodeType: "modbus-stepper",
    simulate: (address) => new SimulatedModbusStepper(address),
    // From the standard and not from the package, whose silences are judged by it.
    silentIntervalMs: (baudRate) => (baudRate > 19_200 ? 1.75 : 3.5 * characterMs(baudRate)),
    requestBytes: (bytes) => (bytes[1] === rtu.WRITE_MANY ? 9 + bytes[6] : 8),
    addressOf: (request) => request[0],
    isStart: (request) =>
      request[1] === rtu.WRITE_ONE && request[3] === REGISTER.motion && request[5] === MOTION.moveForwards,
    polls: (address) => MODBUS_READS.map((read) => modbusExchange(address, read)),
    setUp: (address) =>
      [
        {
          code: rtu.WRITE_MANY,
          register: REGISTER.decelerationPair,
          values: [PROFILE.ramp, PROFILE.speed, PROFILE.ramp].flatMap(toPair),
        },
        { code: rtu.WRITE_ONE, register: REGISTER.positioning, value: POSITIONING.absolute },
      ].map((write) => rtu.encodeRequest(address, write)),
    move: (address, target) => modbusMove(target).map((write) => modbusExchange(address, write)),
    status: (address) => modbusExchange(address, MODBUS_STATUS),
    isAtRest: (reply) => isSet(reply.readUInt16BE(3), "done"),
    stop: (address) => rtu.encodeRequest(address, MODBUS_STOP),
  },
  vsmd: {
    title: "VSMD",
    nodeType: "vsmd",
    simulate: (address) => new SimulatedVsmd(address),
    silentIntervalMs: () => 0,
    requestBytes: (bytes) => bytes.indexOf("\n") + 1 || Infinity,
    addressOf: (request) => parseInt(request.toString()),
    isStart: (request) => request.includes(" pos "),
    /** The last that a node asks of a drive that has connected. */
    lastGreeting: (address) => Buffer.from(`${address} cfg\n`),
    polls: (address) => [vsmdExchange(address, "sts")],
    setUp: (address) =>
      [`cfg spd=${PROFILE.speed} acc=${PROFILE.ramp} dec=${PROFILE.ramp}`, "ena"].map(
        (line) => vsmdExchange(address, line).request,
      ),
    move: (address, target) => [vsmdExchange(address, `pos ${target}`)],
    status: (address) => vsmdExchange(address, "sts"),
    isAtRest: (reply) => vsmdStatus.isSet(new ReplyDecoder().push(reply)[0].bits, "stopped"),
    stop: (address) => Buffer.from(`${address} stp\n`),
  },
};

const titleOf = ({ protocolName, baudRate }) => `${PROTOCOLS[protocolName].title} at ${baudRate} baud`;

module.exports = { characterMs, MODBUS_READS, MODBUS_STATUS, MODBUS_STOP, modbusMove, PROTOCOLS, titleOf };
