// Puts simulated drives at the far end of real ports, sockets and interfaces.

const { SerialPort } = require("serialport");
const { encodeFrame } = require("../../../dist/lib/protocols/modbus/rtu");
const { SimulatedCia402 } = require("../../../dist/lib/simulator/cia402/drive");
const { SimulatedHanstar } = require("../../../dist/lib/simulator/hanstar");
const { SimulatedProfileDrive } = require("../../../dist/lib/simulator/modbus-axis");
const { SimulatedModbusStepper } = require("../../../dist/lib/simulator/modbus-stepper");
const { SimulatedRoboModule } = require("../../../dist/lib/simulator/robomodule");
const { SimulatedVsmd } = require("../../../dist/lib/simulator/vsmd/drive");
const { profileOf } = require("../../../dist/nodes/axis/profile/read");
const { canFrame, canText } = require("../../support/bytes");
const { VENDORS } = require("../../support/vendors");

/** A drive at its vendor's usual address. */
function simulate(type) {
  const drive = {
    vsmd: () => new SimulatedVsmd(1),
    "modbus-stepper": () => new SimulatedModbusStepper(1),
    "modbus-axis": () => new SimulatedProfileDrive(1, profileOf(VENDORS[type].profile)),
    cia402: () => new SimulatedCia402(1),
    hanstar: () => new SimulatedHanstar(0xc1),
    robomodule: () => new SimulatedRoboModule({ group: 0, address: 1 }),
  }[type]();
  const motor = () => {
    drive.advance();
    return drive.motor;
  };
  return { drive, motor };
}

function answerOn(stream, drive) {
  stream.on("data", (chunk) => {
    for (const reply of drive.receive(chunk)) stream.write(reply);
  });
}

async function onSerialPort(bench, path, drive) {
  const port = new SerialPort({ path, baudRate: 115_200, autoOpen: false }).on("error", () => {});
  await new Promise((resolve, reject) => port.open((error) => (error ? reject(error) : resolve())));
  const close = () => new Promise((resolve) => port.close(resolve));
  bench.defer(close);
  answerOn(port, drive);
  return { port, close };
}

/** Gives the function that takes frames for the drive. */
function onCan(bench, drive, send) {
  const collect = () => drive.collect().forEach(send);
  const timer = setInterval(collect, 5);
  const receive = (frame) => {
    drive.receive(frame);
    collect();
  };
  receive.stop = () => clearInterval(timer);
  bench.defer(receive.stop);
  return receive;
}

/** The drive stays on the interface until that goes down. */
function onInterface(bench, name, drive) {
  const channel = require("socketcan").createRawChannelWithOptions(name, { non_block_send: true });
  const stop = async () => {
    receive.stop();
    // Never from inside the package's own callbacks.
    await new Promise(setImmediate);
    try {
      channel.stop();
    } catch {
      // It had stopped by itself.
    }
  };
  const receive = onCan(bench, drive, (frame) => channel.send(frame));
  channel.addListener("onMessage", (frame) => frame.ext || frame.rtr || frame.err || receive(frame));
  channel.addListener("onStopped", () => receive.stop());
  channel.start();
  bench.defer(stop);
  return channel;
}

/** python-can stands between the port and the drive, and does all the framing of that side. */
async function behindPythonCan(bench, kind, path, drive) {
  const peer = await bench.python("can_bridge.py", kind, path);
  peer.child.stdin.on("error", () => {});
  const receive = onCan(bench, drive, (frame) => peer.child.stdin.write(`${canText(frame)}\n`));
  let taken = 0;
  peer.child.stdout.on("data", () => {
    while (taken < peer.lines.length) receive(canFrame(peer.lines[taken++]));
  });
  return peer;
}

/** A gateway written from its description alone: 13 bytes a frame. Gives what serves a connection. */
function asGateway(bench, drive) {
  let client;
  const receive = onCan(bench, drive, ({ id, data }) =>
    client?.write(Buffer.from([8, 0, 0, id >> 8, id & 255, ...data])),
  );
  return (socket) => {
    client = socket.on("readable", () => {
      for (let bytes; (bytes = socket.read(13));)
        receive({ id: bytes.readUInt16BE(3), data: bytes.subarray(5, 5 + bytes[0]) });
    });
  };
}

/**
 * A Modbus TCP gateway written from the specification, with this RTU device behind it. `write` is given the socket and
 * each reply. Gives what serves a connection.
 */
function asModbusGateway(device, write = (socket, bytes) => socket.write(bytes)) {
  return (socket) => {
    let bytes = Buffer.alloc(0);
    socket.on("data", (chunk) => {
      bytes = Buffer.concat([bytes, chunk]);
      while (bytes.length >= 6 && bytes.length >= 6 + bytes.readUInt16BE(4)) {
        const request = bytes.subarray(0, 6 + bytes.readUInt16BE(4));
        bytes = bytes.subarray(request.length);
        const [address, code] = request.subarray(6);
        const [reply] = device.receive(encodeFrame({ address, code, body: request.subarray(8) }));
        const unit = reply?.subarray(0, -2) ?? [address, code | 0x80, 0x0b];
        write(socket, Buffer.from([...request.subarray(0, 4), 0, unit.length, ...unit]));
      }
    });
  };
}

module.exports = {
  answerOn,
  asGateway,
  asModbusGateway,
  behindPythonCan,
  onInterface,
  onSerialPort,
  simulate,
};
