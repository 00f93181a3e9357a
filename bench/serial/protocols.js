// What the far end and the bare loop have to know about each serial protocol.

const {
  isSet,
  MOTION,
  POSITIONING,
  REGISTER,
  toPair,
} = require("../../dist/lib/protocols/modbus-stepper/registers");
const { statusBlocks } = require("../../dist/lib/protocols/modbus-axis/requests");
const rtu = require("../../dist/lib/protocols/modbus/rtu");
const { REPLY_BYTES, ReplyDecoder } = require("../../dist/lib/protocols/vsmd/reply");
const vsmdStatus = require("../../dist/lib/protocols/vsmd/status");
const { SimulatedProfileDrive } = require("../../dist/lib/simulator/modbus-axis");
const { SimulatedModbusStepper } = require("../../dist/lib/simulator/modbus-stepper");
const { SimulatedVsmd } = require("../../dist/lib/simulator/vsmd/drive");
const { profileOf } = require("../../dist/nodes/axis/profile/read");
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

const MODBUS_LINE = {
  // From the standard and not from the package, whose silences are judged by it.
  silentIntervalMs: (baudRate) => (baudRate > 19_200 ? 1.75 : 3.5 * characterMs(baudRate)),
  requestBytes: (bytes) => (bytes[1] === rtu.WRITE_MANY ? 9 + bytes[6] : 8),
  addressOf: (request) => request[0],
};

/** A `modbus-axis` has no peer, and only the `parts` of the benchmark that it names. */
function profiled(name, { settings, stop: [register, value], ...more }) {
  const profile = profileOf(name);
  const reads = statusBlocks(profile).map(({ register, count }) => ({ code: rtu.READ, register, count }));
  return {
    ...{ ...MODBUS_LINE, title: name, nodeType: "modbus-axis", settings: { profile: name, ...settings } },
    simulate: (address) => new SimulatedProfileDrive(address, profile),
    polls: (address) => reads.map((read) => modbusExchange(address, read)),
    status: (address) => modbusExchange(address, reads[0]),
    stop: (address) => rtu.encodeRequest(address, { code: rtu.WRITE_ONE, register, value }),
    ...more,
  };
}

/** Path 0 of a Leadshine drive with 10,000 steps a turn, in rpm and in ms per 1000 rpm. */
function leadshinePath(target) {
  const [rpm, rampMs] = [(60 * PROFILE.speed) / 10_000, Math.round(1e10 / 60 / PROFILE.ramp)];
  return { code: rtu.WRITE_MANY, register: 0x6200, values: [0x11, 0, target, rpm, rampMs, rampMs, 0, 0x10] };
}

/** `setUp` gives a drive the profile of the series of moves. `move`, `status` and `isAtRest` are all that a script needs for those. */
const PROTOCOLS = {
  modbus: {
    title: "Modbus",
    nodeType: "modbus-stepper",
    simulate: (address) => new SimulatedModbusStepper(address),
    ...MODBUS_LINE,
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
  leadshine: profiled("leadshine-rs", {
    parts: ["stop", "cycle"],
    settings: { speed: PROFILE.speed, acceleration: PROFILE.ramp, deceleration: PROFILE.ramp },
    stop: [0x6002, 0x40],
    isStart: (request) => request[1] === rtu.WRITE_MANY && request.readUInt16BE(2) === 0x6200,
    setUp: (address) => [rtu.encodeRequest(address, { code: rtu.WRITE_ONE, register: 0x0f, value: 1 })],
    move: (address, target) => [modbusExchange(address, leadshinePath(target))],
    isAtRest: (reply) => (reply.readUInt16BE(3) & 4) === 0,
  }),
  delta: profiled("delta-vfd", {
    parts: ["stop"],
    settings: { stepsPerUnit: 0.001 },
    stop: [0x2000, 1],
    isStart: () => false,
  }),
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
