const assert = require("node:assert/strict");
const { socketCanTransport } = require("../../dist/lib/bus/transports/socketcan");
const { canFrame } = require("../support/bytes");
const { FakeClock } = require("../support/clock");

// A virtual interface has no controller, so it cannot go bus-off. The system tests have the rest on a real kernel.
describe("on SocketCAN", () => {
  let clock;
  beforeEach(() => (clock = new FakeClock()));
  afterEach(() => clock.stop());

  async function start() {
    const attributes = { ifindex: "5\n", flags: "0x40081\n", operstate: "up\n" };
    const [listeners, stops] = [{}, []];
    const channel = {
      addListener: (event, listener) => (listeners[event] = listener),
      start() {},
      stop: () => stops.push("stop"),
      send: () => -1,
    };
    const transport = socketCanTransport("can0", 125_000, {
      loadPackage: () => ({ createRawChannelWithOptions: () => channel }),
      readAttribute: async (_, name) => attributes[name],
    });
    const [frames, causes] = [[], []];
    const connection = await transport.open({
      onData: (frame) => frames.push(frame),
      onLost: (cause) => causes.push(cause),
    });
    return { attributes, transport, connection, frames, causes, stops, listeners, hear: listeners.onMessage };
  }

  it("bus-off is reported as a lost connection, which opens again only once the controller has restarted", async () => {
    const { attributes, transport, connection, frames, causes, hear } = await start();
    hear({ ...canFrame("001#18 20 40 00 00 00 00 00"), err: true });
    assert.deepEqual([frames, causes], [[], []]);
    hear({ ...canFrame("040#00 00 00 00 00 00 00 00"), err: true });
    assert.match(String(causes[0]), /bus-off.*restart-ms/);
    await connection.close();
    attributes.operstate = "down\n";
    await assert.rejects(transport.open({}), /bus-off/);
    attributes.operstate = "up\n";
    await (await transport.open({})).close();
    await clock.pass(2000);
    assert.equal(clock.timers, 0);
  });

  it("a channel that the package has stopped is lost, and gets no second stop, which would abort the process", async () => {
    const { connection, causes, stops, listeners } = await start();
    listeners.onStopped();
    await connection.close();
    await clock.pass(5000);
    assert.deepEqual([causes.length, stops], [1, []]);
  });

  it("an interface that is replaced or goes down with no event is found out, and a full queue is no success", async () => {
    const { attributes, connection, causes } = await start();
    assert.equal(connection.send(canFrame("0C1#00")), false);
    attributes.ifindex = "6\n";
    await clock.pass(300);
    attributes.flags = "0x80\n";
    await clock.pass(300);
    assert.match(causes.join(), /was replaced.*is down/);
    await connection.close();
  });
});
