const assert = require("node:assert/strict");
const { CanBus } = require("../../dist/lib/bus/can/can-bus");
const { SerialBus } = require("../../dist/lib/bus/serial/serial-bus");

const { SimulatedCan, SimulatedLine } = require("../../dist/lib/simulator/networks");
const { DEVICES } = require("../../dist/nodes/runtime/catalog");
const { Registry } = require("../../dist/nodes/runtime/registry");
const { FakeClock } = require("./clock");
const { stall } = require("./stall");
const { VENDORS } = require("./vendors");
const { FaultyWire } = require("./wire");

/** A command that has been sent. `end` is "done", the reason for its abortion, or its error code. */
class Sent {
  end;

  constructor(clock, promise) {
    this.clock = clock;
    const sentAt = performance.now();
    this.promise = promise.then(
      (outcome) =>
        Object.assign(this, outcome, {
          notice: outcome.notice?.toString(),
          elapsedMs: performance.now() - sentAt,
          end: outcome.reason ?? "done",
          endedAt: performance.now(),
        }),
      (error) => Object.assign(this, { error, end: error.code, endedAt: performance.now() }),
    );
  }

  async ends(expected, message) {
    await this.clock.run(this.promise);
    assert.equal(this.end, expected, `expected ${expected}, but got ${this.error ?? this.end}`);
    if (message) assert.match(this.error.message, message);
    return this;
  }
}

/** One device with its simulated drive. */
class RigAxis {
  statuses = [];
  source = { kind: "node", name: "test" };

  constructor(rig, type, settings) {
    this.rig = rig;
    this.type = type;

    this.open(settings);
  }

  open(settings) {
    const { rig, type } = this;
    const before = new Set(rig.network.devices);
    const vendor = type === rig.vendor.type ? rig.vendor : VENDORS[type];
    this.settings = settings;
    this.device = (vendor.device ?? DEVICES.find((each) => each.type === type)).open(
      { id: "axis", bus: "bus", ...vendor.settings, ...settings },
      {
        registry: rig.registry,
        busNode: rig.busNode,
        onEvent: ({ kind, status, text, error }) => {
          if (kind === "status") this.statuses.push(status);
          if (kind === "info" || kind === "warn") rig.log[kind](text);
          if (kind === "offline" && error.code !== "BUS_DOWN") rig.log.warn(error.text);
          if (kind === "online" && error.code !== "BUS_DOWN") rig.log.info("The drive answers again.");
        },
      },
    );
    this.drive = [...rig.network.devices].find((device) => !before.has(device));
  }

  get status() {
    return this.device.target.status;
  }

  /** The simulated motor as it is at this moment. */
  get motor() {
    this.drive.advance();
    return this.drive.motor;
  }

  send(name, values = {}) {
    const sent = new Sent(
      this.rig.clock,
      this.dispatch({ target: this.device.target, request: { name, values } }),
    );
    return Object.assign(sent, { command: name });
  }

  dispatch(asked) {
    const { dispatcher } = this.rig.registry;
    return dispatcher.dispatch(asked, dispatcher.originOf(this.source));
  }

  /** Runs a command that must end in done, and gives its payload. */
  async do(name, values) {
    return (await this.send(name, values).ends("done")).payload;
  }

  /** Runs a command that must fail with nothing but reads on the wire. */
  async refuses(name, values, code, message) {
    const writes = await this.rig.writesOf(() => this.send(name, values).ends(code, message));
    assert.deepEqual(writes, []);
  }

  /** Enables it and calls its position 0. */
  async ready() {
    await this.do("enable");
    if (this.device.settings.hasPosition) await this.do("setPosition", { position: 0 });
    return this;
  }

  close() {
    return this.rig.clock.run(this.device.close());
  }

  async redeploy(changes) {
    await this.close();
    this.open({ ...this.settings, ...changes });
  }
}

/** A bus with simulated drives, a wire that can go wrong, and fake time. */
class Rig {
  clock = new FakeClock();
  registry = new Registry();
  axes = [];
  warnings = [];
  infos = [];
  log = { info: (line) => this.infos.push(String(line)), warn: (line) => this.warnings.push(String(line)) };

  /** `type` names a row of `VENDORS`, or is such a row. With `drives` the line has those, and no simulated ones. */
  constructor(type, { baudRate = 115_200, drives, ...options } = {}) {
    this.vendor = VENDORS[type] ?? type;
    this.busNode = { type: this.vendor.busType };
    const characterMs = 10_000 / baudRate;
    const common = {
      name: "bus",
      portId: "port",
      portsInUse: this.registry.portsInUse,
      timeoutMs: 300,
      retries: 2,
      log: this.log,
    };
    const isSerial = this.vendor.busType === "motion-serial-bus";
    this.network = isSerial ? new SimulatedLine(characterMs) : new SimulatedCan();
    this.wire = new FaultyWire(this.network);
    const adapter = { setsBitrate: false, frameMs: 0, transport: () => this.wire };
    this.bus = isSerial
      ? new SerialBus({ ...common, transport: this.wire, characterMs, echo: false, gapMs: null, ...options })
      : new CanBus({ ...common, adapter, bitrate: null, ...options });
    this.registry.setPort(this.busNode, {
      bus: this.bus,
      portName: "port",
      simulated: drives ? undefined : this.network.devices,
    });
    for (const drive of drives ?? []) this.network.devices.add(drive);
  }

  add(settings = {}, type = this.vendor.type) {
    const axis = new RigAxis(this, type, settings);
    this.axes.push(axis);
    return axis;
  }

  stall(ms) {
    stall(this.clock, [this.wire], ms);
  }

  /** What the host has sent, as text. */
  frames(from = 0) {
    return this.wire.sent.slice(from).map(({ data }) => this.vendor.show(data));
  }

  async framesOf(work) {
    const from = this.wire.sent.length;
    await work();
    return this.frames(from);
  }

  /** The frames that change something, among those sent during the work. */
  async writesOf(work) {
    return (await this.framesOf(work)).filter((text) => !this.vendor.isRead(text));
  }

  async close() {
    try {
      await this.clock.run(Promise.all(this.axes.map(({ device }) => device.close())));
      await this.clock.pass(1000);
      assert.equal(this.clock.timers, 0, "timers are left running");
      assert.equal(this.wire.isOpen, false, "the port is left open");
      for (const drive of [...this.axes.map((axis) => axis.drive), ...this.network.devices])
        assert.deepEqual(drive?.misuses ?? [], []);
    } finally {
      this.clock.stop();
    }
  }
}

/** Gives a function that makes a rig, which is closed and checked for leaks after the test. */
function useRig(type) {
  let rig;
  afterEach(async () => {
    const closing = rig;
    rig = undefined;
    await closing?.close();
  });
  return (options) => (rig = new Rig(type, options));
}

/** Runs the same tests for each vendor. `start` gives the rig and an axis that is ready to move. */
function eachVendor(title, define) {
  for (const vendor of Object.values(VENDORS)) {
    describe(`${title}: ${vendor.type}`, () => {
      const makeRig = useRig(vendor.type);
      const start = async (settings, busOptions) => {
        const rig = makeRig(busOptions);
        return { rig, clock: rig.clock, axis: await rig.add(settings).ready() };
      };
      define({ vendor, makeRig, start });
    });
  }
}

module.exports = { eachVendor, Rig, useRig };
