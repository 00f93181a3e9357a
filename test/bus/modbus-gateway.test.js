const assert = require("node:assert/strict");
const { IoModule } = require("../../dist/lib/drives/modbus-io/module");
const { modbusOverTcp } = require("../../dist/lib/drives/modbus/over-tcp");
const { encodeFrame } = require("../../dist/lib/protocols/modbus/rtu");
const { SimulatedModbusIo } = require("../../dist/lib/simulator/modbus-io");
const { useRig } = require("../support/rig");

const EXCHANGE_MS = 4;
const VALVE = { name: "valve", table: "coil", register: 0 };
const isStop = ([address, code, ...body]) => address === 1 && code === 6 && body[1] === 70 && body[3] === 0;

/** Serves its requests in turn, and waits `timeoutMs` for each that has no reply. */
class Gateway {
  /** What it has put on its line, as `{unit, at}`. */
  passed = [];
  /** May give the number of an exception, with which it answers a request in place of passing it on. */
  refuse = () => undefined;
  devices;
  #line = Promise.resolve();

  constructor({ timeoutMs = 1000, tellsOfSilence = true } = {}) {
    Object.assign(this, { timeoutMs, tellsOfSilence });
  }

  get transport() {
    return modbusOverTcp(() => ({ silenceMs: 1000, open: async (events) => this.#accept(events) }));
  }

  #accept(events) {
    let isOpen = true;
    return {
      send: (request) => {
        const answer = (unit) =>
          isOpen && events.onData(Buffer.from([...request.subarray(0, 4), 0, unit.length, ...unit]));
        this.#line = this.#line.then(() => isOpen && this.#serve(request.subarray(6), answer));
        return true;
      },
      close: async () => void (isOpen = false),
    };
  }

  async #serve(unit, answer) {
    const wait = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
    const [address, code] = unit;
    const exception = this.refuse(unit);
    await wait(EXCHANGE_MS);
    if (exception) return answer([address, code | 0x80, exception]);
    this.passed.push({ unit, at: performance.now() });
    const frame = encodeFrame({ address, code, body: unit.subarray(2) });
    const [reply] = [...this.devices].flatMap((device) => device.receive(frame));
    if (reply) return answer(reply.subarray(0, -2));
    await wait(this.timeoutMs);
    if (this.tellsOfSilence) answer([address, code | 0x80, 0x0b]);
  }
}

describe("behind a Modbus gateway", () => {
  const modules = [];
  afterEach(() => void modules.splice(0).forEach((module) => module.close()));
  const makeRig = useRig("modbus-stepper");

  async function start(settings, moduleCount = 0) {
    const gateway = new Gateway(settings);
    const rig = makeRig({ transport: gateway.transport });
    gateway.devices = rig.network.devices;
    const axis = await rig.add().ready();
    const devices = Array.from({ length: moduleCount }, (_, index) => {
      const options = {
        name: "io",
        bus: rig.bus,
        address: 9 + index,
        pollMs: 100,
        values: [VALVE],
        log: rig.log,
      };
      const device = new SimulatedModbusIo(options.address, [VALVE]);
      modules.push(new IoModule(options, { onValue() {}, onRound() {} }));
      rig.network.devices.add(device);
      return device;
    });
    await rig.clock.pass(1000);
    return { gateway, rig, axis, devices, clock: rig.clock };
  }

  it("a stop that is answered with exception 06 is sent again at once", async () => {
    const { gateway, axis, clock } = await start();
    await axis.do("run", { speed: 400 });
    await clock.pass(500);
    let refusals = 1;
    gateway.refuse = (unit) => isStop(unit) && refusals-- > 0 && 6;
    const sentAt = performance.now();
    await axis.send("stop").ends("done");
    assert.ok(gateway.passed.find(({ unit }) => isStop(unit)).at - sentAt < 30);
  });

  it("every third request may be answered with exception 06, and a move is made once", async () => {
    const { gateway, axis, rig } = await start();
    let requests = 0;
    gateway.refuse = () => requests++ % 3 === 0 && 6;
    for (let move = 1; move <= 6; move++) {
      const { position, homed } = await axis.do("moveBy", { distance: 100 });
      assert.deepEqual([position, homed, axis.motor.position], [100 * move, true, 100 * move]);
    }
    assert.deepEqual([await axis.do("raw", { data: "03 00 01 00 01" }), rig.warnings], [[3, 2, 6, 64], []]);
  });

  for (const exception of [4, 6])
    it(`a stop that is refused with exception ${exception} for 3 s fails, and is repeated until it is taken`, async () => {
      const { gateway, axis, clock, rig } = await start();
      await axis.do("run", { speed: 400 });
      await clock.pass(500);
      const until = performance.now() + 3000;
      gateway.refuse = (unit) => isStop(unit) && performance.now() < until && exception;
      await axis.send("stop").ends("REJECTED");
      await axis.send("moveBy", { distance: 10 }).ends("REJECTED");
      await clock.pass(until - performance.now() + 1000);
      assert.deepEqual([axis.motor.isMoving, axis.status.state, rig.warnings.length], [false, "idle", 1]);
    });

  for (const settings of [
    { timeoutMs: 1000, tellsOfSilence: true },
    { timeoutMs: 1000, tellsOfSilence: false },
    { timeoutMs: 500, tellsOfSilence: true },
  ])
    for (const deadCount of settings.tellsOfSilence ? [1, 3] : [1])
      it(`${deadCount} dead modules put no axis offline, and soon delay no stop: ${JSON.stringify(settings)}`, async () => {
        const { gateway, axis, devices, clock, rig } = await start(settings, deadCount);
        await axis.do("run", { speed: 400 });
        for (const device of devices) device.isPowered = false;
        await clock.pass(3000 * deadCount);
        for (let round = 0; round < 12; round++) {
          await axis.do("run", { speed: 400 });
          await clock.pass(700 + 83 * round);
          const [from, sentAt] = [gateway.passed.length, performance.now()];
          await axis.do("stop");
          const lateMs = gateway.passed.slice(from).find(({ unit }) => isStop(unit)).at - sentAt;
          assert.ok(lateMs < 20, `stop ${round} came after ${lateMs} ms`);
        }
        assert.ok(axis.statuses.every(({ state }) => state !== "offline"));
        assert.equal(
          rig.warnings.filter((line) => /Set the gateway's response timeout/.test(line)).length,
          1,
        );

        for (const device of devices) device.isPowered = true;
        await clock.pass(35_000);
        assert.ok(modules.every(({ poller }) => poller.status.state === "online"));
      });

  it("with a short timeout, a dead module is asked as ever, and nothing is said of the gateway", async () => {
    const { axis, devices, clock, rig } = await start({ timeoutMs: 100 }, 1);
    await axis.do("run", { speed: 400 });
    devices[0].isPowered = false;
    await clock.pass(5000);
    devices[0].isPowered = true;
    await clock.pass(2000);
    assert.deepEqual([modules[0].poller.status.state, rig.warnings.length], ["online", 1]);
  });

  it("a line that dies as a whole is found out within 3 s", async () => {
    const { gateway, axis, clock } = await start({ tellsOfSilence: false }, 1);
    gateway.devices = [];
    await clock.pass(3000);
    assert.deepEqual([axis.status.state, modules[0].poller.status.state], ["offline", "offline"]);
  });
});
