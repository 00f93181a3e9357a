const assert = require("node:assert/strict");
const { connect } = require("node:net");
const fc = require("fast-check");
const { framedTransport } = require("../../dist/lib/bus/transports/framed");
const { GATEWAY_CODEC } = require("../../dist/lib/bus/transports/gateway");
const { tcpTransport } = require("../../dist/lib/bus/transports/tcp");
const { cut } = require("../support/bytes");
const { axisNode, driveSuite } = require("../support/drive-suite");
const { useNodeRed } = require("../support/node-red");
const { VENDORS } = require("../support/vendors");
const { canopenSuite } = require("./support/canopen-suite");
const { asGateway, behindPythonCan, onSerialPort, simulate } = require("./support/far-end");
const { clock, useBench } = require("./support/processes");

function isListening(port) {
  return new Promise((resolve) => {
    const socket = connect(port, "127.0.0.1", () => socket.end().on("close", () => resolve(true)));
    socket.on("error", () => resolve(false)).resume();
  });
}

function overPythonCan(transport, kind) {
  return async (bench, drive) => {
    const { near, far } = await bench.cable();
    await behindPythonCan(bench, kind, far, drive);
    return { transport, path: near };
  };
}

/** Each puts a drive at the far end, and gives the settings of the bus that reaches it. */
const LINKS = {
  "motion-serial-bus": {
    "a serial port": async (bench, drive) => {
      const { near, far } = await bench.cable();
      await onSerialPort(bench, far, drive);
      return { path: near, baudRate: 115_200 };
    },
    "tcp through ser2net": async (bench, drive) => {
      const [{ near, far }, tcpPort] = [await bench.cable(), await bench.freePort()];
      await onSerialPort(bench, far, drive);
      const setUp = `connection: &line#  accepter: tcp,127.0.0.1,${tcpPort}#  connector: serialdev,${near},115200n81,local`;
      bench.start("ser2net", ["-n", "-u", "-Y", `${setUp}#  options:#    kickolduser: true`]);
      await clock.until(() => isListening(tcpPort), 10_000);
      await clock.pass(200);
      return { transport: "tcp", host: "127.0.0.1", tcpPort, baudRate: 115_200 };
    },
  },
  "motion-can-bus": {
    "slcan, framed by python-can": overPythonCan("slcan", "slcan"),
    "usb-can-a, framed by python-can": overPythonCan("usb-can-a", "seeedstudio"),
    "a gateway": async (bench, drive) => ({
      transport: "gateway",
      host: "127.0.0.1",
      tcpPort: (await bench.serve(asGateway(bench, drive))).port,
    }),
  },
};

for (const vendor of Object.values(VENDORS)) {
  for (const [title, link] of Object.entries(LINKS[vendor.busType])) {
    describe(`${vendor.type} in Node-RED, over ${title}`, () => {
      const load = useNodeRed({ realTime: true });
      const bench = useBench();
      driveSuite(vendor, async () => {
        const { drive, motor } = simulate(vendor.type);
        const bus = { id: "bus", type: vendor.busType, ...(await link(bench(), drive)) };
        return { flow: await load([bus, axisNode(vendor)]), motor };
      });
    });
  }
}

describe("npm's canopen, over slcan", () => canopenSuite(overPythonCan("slcan", "slcan")));

describe("the gateway transport", () => {
  const bench = useBench();

  it("gives 10,000 frames whole and in order, though the server cuts them at random points", async () => {
    const frames = fc.sample(fc.record({ id: fc.nat(0x7ff), data: fc.uint8Array({ maxLength: 8 }) }), 10_000);
    const stream = Buffer.concat(
      frames.map(({ id, data }) =>
        Buffer.concat([Buffer.from([data.length, 0, 0, id >> 8, id & 255]), data], 13),
      ),
    );
    let client;
    const { port } = await bench().serve((socket) => (client = socket));
    const heard = [];
    let chunks = 0;
    const tcp = tcpTransport("127.0.0.1", port);
    const counting = {
      open: (events) => tcp.open({ ...events, onData: (chunk) => ++chunks && events.onData(chunk) }),
    };
    const lost = [];
    const connection = await framedTransport(counting, GATEWAY_CODEC).open({
      onData: (frame) => heard.push(frame),
      onLost: (cause) => lost.push(cause),
    });
    bench().defer(() => connection.close());

    for (const piece of cut(stream, fc.sample(fc.noBias(fc.nat(stream.length)), 8000))) {
      client.write(piece);
      await new Promise(setImmediate);
    }
    await clock.until(() => heard.length >= frames.length);
    assert.deepEqual(
      heard,
      frames.map(({ id, data }) => ({ id, data: Buffer.from(data) })),
    );
    assert.ok(chunks > 2000, `the stream came in only ${chunks} pieces`);
    assert.deepEqual(lost, []);
  });
});
