const assert = require("node:assert/strict");
const { Rig } = require("./rig");
const { VENDORS } = require("./vendors");

const LIMITS = { min: -1500, max: 2500 };
const FAULTY_SHARE = 0.12;

/** A small seeded generator (xorshift32), so that a failure can be run again. */
function randomFrom(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  const between = (min, max) => min + Math.floor(next() * (max - min + 1));
  return { next, between, pick: (list) => list[between(0, list.length - 1)] };
}

/** Watches one simulated motor, and holds what the axis says against what the motor does. */
class Witness {
  open = new Set();
  /** Counts the times that the drive's power was cut. */
  outages = 0;
  poweredAt = -Infinity;
  #motions = 0;
  /** Where a confirmed stop has left the motor, until the next motion is asked for. */
  #stoppedAt;
  /** The position at which the motor last left rest. */
  #startedAt;
  /** Until the motor is next known to rest, the limits may not mean what they did: it homes, or has lost its count. */
  #isUnbound = false;

  constructor(axis, memory, tally, breaches) {
    Object.assign(this, { axis, memory, tally, breaches });
    const { motor } = axis.drive;
    const tick = motor.tick.bind(motor);
    motor.tick = () => {
      const before = Math.round(motor.position);
      if (motor.isMoving) this.#startedAt ??= axis.drive.count + memory.reference.offset;
      const from = this.#startedAt;
      tick();
      const steps = Math.round(motor.position) - before;
      if (steps !== 0) this.#seeMotion(Math.sign(steps), from);
    };
    const halt = motor.halt.bind(motor);
    motor.halt = () => {
      halt();
      this.#startedAt = undefined;
    };
  }

  get isQuiet() {
    return (
      this.open.size === 0 &&
      !this.axis.motor.isMoving &&
      !this.axis.device.target.executor.state.startsWith("stop")
    );
  }

  send(name, values = {}) {
    const isMotion = ["moveTo", "moveBy", "run", "jog", "home"].includes(name);
    if (this.isQuiet && this.axis.status.state === "idle" && performance.now() > this.poweredAt + 3000)
      this.#isUnbound = false;
    if (isMotion) [this.#motions, this.#stoppedAt] = [this.#motions + 1, undefined];
    if (name === "home" || name === "disable") this.#isUnbound = true;
    const sent = { name, values, motions: this.#motions, outages: this.outages };
    this.open.add(sent);
    const end = (how, outcome) => {
      this.open.delete(sent);
      this.tally[how] = (this.tally[how] ?? 0) + 1;
      sent.end = how;
      if (how === "done") this.#seeDone(sent, outcome.payload);
    };
    this.axis.commander.execute(this.axis.device.target, { name, values }).then(
      (outcome) => end(outcome.reason ?? "done", outcome),
      (error) => {
        this.check(!/Unexpected/.test(error.message), error.cause?.stack);
        end(error.code);
      },
    );
    return sent;
  }

  setPower(isOn) {
    this.outages++;
    this.poweredAt = performance.now();
    this.#isUnbound = true;
    this.#stoppedAt = undefined;
    if (isOn) this.axis.drive.powerOn();
    else this.axis.drive.powerOff();
  }

  check(isTrue, breach) {
    if (!isTrue) this.breaches.push(breach);
  }

  #seeDone({ name, values, motions, outages }, { position, vendor }) {
    const { motor, drive } = this.axis;
    // What a drive said just before its power went cannot be held against the axis.
    if (outages !== this.outages) return;
    if (name === "moveTo" || name === "moveBy" || name === "home") {
      const target = { moveTo: values.position, home: 0 }[name] ?? position;
      const isThere =
        !motor.isMoving &&
        drive.count === vendor.steps &&
        Math.abs(position - target) <= this.axis.rig.vendor.tolerance;
      this.check(
        isThere,
        `done too early: ${name} to ${target} said ${position}, with the count at ${drive.count}`,
      );
    }
    if ((name === "stop" || name === "quickStop") && motions === this.#motions)
      this.#stoppedAt = motor.position;
  }

  #seeMotion(direction, from) {
    const position = this.axis.drive.count + this.memory.reference.offset;
    // A servo may still settle within its tolerance. A stepper has none.
    const { drive, rig } = this.axis;
    const drift = Math.abs(drive.motor.position - (this.#stoppedAt ?? drive.motor.position));
    this.check(drift <= rig.vendor.tolerance, `moved after a confirmed stop at ${this.#stoppedAt}`);
    // A servo that is stopped on its way back in returns to where it was told to stop, but no further out.
    const isPast =
      direction > 0 ? position > Math.max(LIMITS.max, from) : position < Math.min(LIMITS.min, from);
    this.check(this.#isUnbound || !isPast, `passed a soft limit, at ${position}`);
  }
}

/** Random commands and line faults on two axes that share a bus. */
class Model {
  /** How many commands have ended in each way. */
  tally = {};
  commands = 0;
  #breaches = [];

  constructor(type, seed) {
    this.random = randomFrom(seed);
    this.rig = new Rig(type);
    this.rig.wire.sent = { push() {} };
    this.witnesses = [0, 1].map((index) => {
      const address = this.rig.vendor.firstAddress + index;
      const axis = this.rig.add({ address, ...LIMITS, pollMs: 200 });
      axis.statuses = { push() {} };
      for (const quirk of Object.keys(axis.drive.quirks ?? {}).filter((each) =>
        /^(sticky|stale|speedSticks|answers|feedback)/.test(each),
      )) {
        axis.drive.quirks[quirk] = this.random.next() < 0.5;
      }
      return new Witness(
        axis,
        this.rig.registry.recordOf(`port/${type}/0/${axis.device.address}`).axis,
        this.tally,
        this.#breaches,
      );
    });
  }

  async run(commands) {
    for (const end = this.commands + commands; this.commands < end;) {
      const witness = this.random.pick(this.witnesses);
      const dice = this.random.next();
      if (dice < 0.03) this.#changeFault(witness);
      else if (dice < 0.04) await this.#moveOnce(witness);
      else if (dice < 0.043) await witness.axis.redeploy();
      else this.#send(witness, ...this.#command(witness));
      await this.rig.clock.pass(this.random.pick([0, 0, 0, 1, 3, 10, 20, 50, 100, 300, 900]));
      this.rig.warnings.length = this.rig.infos.length = 0;
      assert.ok(this.#breaches.length === 0, this.#breaches[0]);
    }
  }

  /** Every command must end, once the faults are gone and the axes are stopped. */
  async finish() {
    this.#mend();
    for (const witness of this.witnesses) this.#send(witness, "stop");
    await this.rig.clock.pass(30_000);
    assert.deepEqual(
      this.witnesses.flatMap(({ open }) => [...open]),
      [],
      "commands have not ended",
    );
    assert.equal(
      Object.values(this.tally).reduce((sum, count) => sum + count),
      this.commands,
    );
    assert.ok(this.#breaches.length === 0, this.#breaches[0]);
  }

  /** Frames for a mode that a drive has lost with its power cannot be helped. */
  close() {
    for (const { axis, outages } of this.witnesses) if (outages > 0) axis.drive.misuses?.splice(0);
    return this.rig.close();
  }

  #send(witness, name, values) {
    this.commands++;
    return witness.send(name, values);
  }

  #command({ axis }) {
    const { between, pick, next } = this.random;
    const { state, homed } = axis.status;
    if (state === "disabled" && next() < 0.5) return ["enable"];
    if (state === "fault" && next() < 0.5) return ["clearFault"];
    if (state === "idle" && !homed && next() < 0.7)
      return ["setPosition", { position: between(-1000, 2000) }];
    const options = () => ({
      ...(next() < 0.5 && { speed: between(1000, 9000) }),
      ...(next() < 0.3 && { queue: true }),
    });
    const speed = () => pick([-1, 1]) * between(1000, 9000);
    const weighted = [
      [24, () => ["moveTo", { position: between(LIMITS.min - 100, LIMITS.max + 100), ...options() }]],
      [24, () => ["moveBy", { distance: between(-600, 600), ...options() }]],
      [8, () => ["run", { speed: speed() }]],
      [10, () => ["jog", { speed: pick([0, 2000, 2000, -2000]), holdMs: between(100, 600) }]],
      [12, () => [pick(["stop", "quickStop"])]],
      [16, () => [pick(["status", "info", "enable", "clearFault"])]],
      [4, () => ["setPosition", { position: between(-2000, 3000) }]],
      [1, () => ["home", { timeoutMs: 8000 }]],
      [1, () => ["disable"]],
    ];
    let dice = 100 * next();
    return weighted.find(([weight]) => (dice -= weight) < 0)[1]();
  }

  /** With nothing else going on, a relative move covers its distance once at most, whatever becomes of its replies. */
  async #moveOnce(witness) {
    const { rig, random } = this;
    this.#mend();
    this.#send(witness, "stop");
    await rig.clock.until(() => witness.isQuiet, 30_000).catch(() => assert.fail("commands have not ended"));
    await rig.clock.pass(700);
    this.#lose(0.3);
    const [from, distance] = [witness.axis.motor.position, random.pick([-1, 1]) * random.between(20, 60)];
    const move = this.#send(witness, "moveBy", { distance });
    await rig.clock.until(() => move.end !== undefined);
    this.#mend();
    await rig.clock.until(() => witness.isQuiet);
    const covered = (witness.axis.motor.position - from) / distance;
    const slack = rig.vendor.tolerance / Math.abs(distance);
    witness.check(covered >= -slack && covered <= 1 + slack, `moved twice: ${covered} times the distance`);
    witness.check(move.end !== "done" || covered >= 1 - slack, `done too early: ${covered} of the distance`);
  }

  #changeFault(witness) {
    const { wire } = this.rig;
    const { next, pick, between } = this.random;
    const isSerial = this.rig.vendor.busType === "motion-serial-bus";
    const sometimes = (act) => (data, pass) => (next() < FAULTY_SHARE ? act(data, pass) : pass(data));
    let lastDueAt = 0;
    // CAN keeps its order, and damages nothing.
    const inOrder = (data, pass) => {
      lastDueAt = Math.max(lastDueAt, performance.now() + (next() < 0.02 ? between(20, 500) : 0));
      setTimeout(pass, lastDueAt - performance.now(), data);
    };
    const damage = (data, pass) => {
      const copy = Buffer.from(data);
      copy[between(0, copy.length - 1)] ^= 1 << between(0, 7);
      pass(copy);
    };
    this.#mend();
    if (next() < 0.45) return;
    pick([
      () => this.#lose(FAULTY_SHARE),
      () => (wire.toDrives = sometimes(() => {})),
      () =>
        (wire.toHost = isSerial
          ? sometimes((data, pass) => setTimeout(pass, between(20, 550), data))
          : inOrder),
      () => (isSerial ? (wire.toHost = sometimes(damage)) : (wire.hasRoom = false)),
      () => (wire.toHost = wire.toDrives = () => {}),
      () => wire.unplug(),
      () => witness.setPower(next() < 0.5),
    ])();
  }

  #lose(share) {
    this.rig.wire.toHost = (data, pass) => this.random.next() >= share && pass(data);
  }

  #mend() {
    this.rig.wire.mend();
    for (const witness of this.witnesses) if (!witness.axis.drive.isPowered) witness.setPower(true);
  }
}

/** Runs one seed, and gives how its commands ended. `onTheWay` is called after each thousand. */
async function runModel(type, seed, commands, onTheWay = () => {}) {
  const model = new Model(type, seed);
  try {
    while (model.commands < commands) {
      await model.run(Math.min(1000, commands - model.commands));
      onTheWay(model);
    }
    await model.finish();
  } catch (error) {
    model.rig.clock.stop();
    throw new Error(`${type}, seed ${seed}, command ${model.commands}: ${error.message}`, { cause: error });
  }
  await model.close();
  return model.tally;
}

module.exports = { runModel, TYPES: Object.keys(VENDORS) };
