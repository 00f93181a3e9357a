const assert = require("node:assert/strict");
const { socketCanTransport } = require("../../dist/lib/bus/transports/socketcan");
const { canFrame } = require("../support/bytes");
const { FakeClock } = require("../support/clock");
const { useRig } = require("../support/rig");

describe("on CAN: robomodule's feedback", () => {
  const makeRig = useRig("robomodule");

  it("lags, and a move within the tolerance passes for done before it has begun", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    rig.wire.toHost = (frame, pass) => setTimeout(pass, 250, frame);
    await rig.clock.pass(1000);
    assert.equal((await axis.do("moveBy", { distance: 8 })).position, 8);
  });
});

for (const type of ["hanstar", "robomodule"]) {
  describe(`on CAN: ${type}`, () => {
    const makeRig = useRig(type);

    it("the send queue is full for a moment", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      rig.wire.hasRoom = false;
      setTimeout(() => rig.wire.mend(), 100);
      await axis.do("moveBy", { distance: 500 });
      assert.equal(axis.motor.position, 500);
    });

    it("the send queue stays full, and no motion is kept for later", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      rig.wire.hasRoom = false;
      await axis.send("moveBy", { distance: 500 }).ends("BUS_DOWN", /no drive acknowledges/);
      await rig.clock.pass(2000);
      rig.wire.mend();
      await rig.clock.pass(3000);
      assert.deepEqual([axis.motor.position, axis.status.state], [0, "idle"]);
    });

    it("frames wait in the adapter while the power is off, and move nothing when it returns", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      const waiting = [];
      axis.drive.powerOff();
      rig.wire.toDrives = (frame, pass) => waiting.push(() => pass(frame));
      await rig.clock.pass(100);
      await axis.send("moveBy", { distance: 500 }).ends("NO_REPLY");
      await axis.send("run", { speed: 1000 }).ends("NO_REPLY");
      await axis.send("stop").ends("NO_REPLY");
      axis.drive.powerOn();
      rig.wire.mend();
      for (const deliver of waiting) deliver();
      await rig.clock.pass(3000);
      assert.equal(axis.motor.position, 0);
      await axis.do("enable");
    });

    it("other devices fill the bus, some of them on our ids", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      // Another Hanstar drive, a request to our host id, frames that are too short, and a neighbour's stall.
      const foreign = [
        "001#18 40 40 E7 03 00 00 60",
        "001#18 20 20 E7 03 00 00 60",
        "001#18 20",
        "01B#00",
        "01D#",
        "02D#01 55 55 55 55 55 55 55",
        "181#01",
      ];
      const traffic = setInterval(() => foreign.forEach((text) => rig.wire.inject(canFrame(text))), 1);
      await axis.do("moveBy", { distance: 500 });
      clearInterval(traffic);
      assert.ok(axis.statuses.every(({ position, faults }) => position <= 500 && faults.length === 0));
    });

    if (type !== "hanstar") return;
    it("the reply to a relative move is lost, and the axis moves once", async () => {
      const rig = makeRig();
      const axis = await rig.add().ready();
      rig.wire.toDrives = (frame, pass) => {
        if (frame.data[2] === 0x23) {
          rig.wire.toHost = () => {};
          setTimeout(() => rig.wire.mend(), 500);
        }
        pass(frame);
      };
      await axis.do("moveBy", { distance: 20 });
      await rig.clock.pass(2000);
      assert.equal(axis.motor.position, 20);
    });
  });
}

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

  it("the controller goes bus-off, and restarts", async () => {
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

  it("the package stops the channel by itself, and a second stop would abort the process", async () => {
    const { connection, causes, stops, listeners } = await start();
    listeners.onStopped();
    await connection.close();
    await clock.pass(5000);
    assert.deepEqual([causes.length, stops], [1, []]);
  });

  it("the interface goes down with no event, or is replaced, and a full queue is no success", async () => {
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

describe("a RoboModule's feedback is held up on its way", () => {
  const makeRig = useRig("robomodule");

  it("and a stop does not take the motor back to where it was then", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 4000 });
    await rig.clock.pass(200);
    const held = [];
    rig.wire.toHost = (frame, pass) => held.push(() => pass(frame));
    await rig.clock.pass(200);
    const stop = axis.send("stop");
    await rig.clock.pass(20);
    const { position } = axis.motor;
    while (held.length > 0) {
      held.shift()();
      await rig.clock.pass(1);
    }
    rig.wire.mend();
    await stop.ends("done");
    assert.ok(
      Math.abs(axis.motor.position - position) < 50,
      `it went from ${position} to ${axis.motor.position}`,
    );
  });
});

describe("a RoboModule that runs in an unknown mode", () => {
  const makeRig = useRig("robomodule");

  it("has its reset lost, and a quickStop that comes meanwhile is done at once", async () => {
    const rig = makeRig();
    const axis = await rig.add().ready();
    await axis.do("run", { speed: 4000 });
    rig.wire.toDrives = (frame, pass) => frame.id === 0x010 || pass(frame);
    await axis.send("disable").ends("REJECTED");
    const enable = axis.send("enable");
    await rig.clock.pass(400);
    rig.wire.mend();
    await axis.do("quickStop");
    assert.equal(axis.motor.isMoving, false);
    await enable.ends("stopped");
  });
});

describe("a RoboModule is disabled just as a step gives it a new zero", () => {
  const makeRig = useRig("robomodule");

  it("and is homed with the count that it has lost", async () => {
    const rig = makeRig();
    const [axis, slow] = [await rig.add().ready(), await rig.add({ address: 2 }).ready()];
    await axis.do("moveTo", { position: 900 });
    await slow.do("run", { speed: 4000 });
    slow.send("stop");
    const request = { name: "setPosition", values: { position: 50 } };
    const orders = [axis, slow].map(({ device: { target } }) => ({ target, request }));
    const ended = axis.dispatch({ orders }).catch(({ code }) => code);
    await rig.clock.pass(50);
    await axis.do("disable");
    assert.deepEqual([await rig.clock.run(ended), axis.status.homed], ["NOT_ENABLED", false]);
  });
});
