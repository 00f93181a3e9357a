const { LIMITS } = require("./machine");

/** Watches one simulated motor, and holds the rules of motion against what it does. It knows only what a user could. */
class Witness {
  /** The last status that its node has sent. */
  status = {};
  /** Counts the times that the drive's power was cut. */
  outages = 0;
  /** Counts the messages that were allowed to move it. */
  licences = 0;
  /** When an operator last stopped it, in the model's events. */
  operatorStopAt = 0;
  /** Whether a cycle is running, whose steps may move it at any moment. */
  isInCycle = false;
  /** Where a confirmed stop has left the motor, until the next motion is asked for. */
  #stoppedAt;
  /** The position at which the motor last left rest. */
  #startedAt;
  /** Where the soft limits are on the machine, if that is known. */
  #travel;
  /** Where the motor is at the position 0 of its last homing, if that is known. */
  #zero;
  /** The commands that may give it another reference. Until they end the limits can be either. */
  #referencing = new Set();
  #poweredAt = -Infinity;
  /** The pauses and overrides of 0 that nothing has ended, by kind. Each is the set of messages that have asked for it. */
  #holds = new Map();
  /** The kinds that are done, so that the motor must stay where it is. */
  #confirmedHolds = new Set();

  constructor(node, vendor, drive, check) {
    Object.assign(this, { id: node.id, node, vendor, drive, check });
    const { motor } = drive;
    const [tick, halt] = [motor.tick.bind(motor), motor.halt.bind(motor)];
    motor.tick = () => {
      const before = Math.round(motor.position);
      if (motor.isMoving) this.#startedAt ??= before;
      const from = this.#startedAt;
      tick();
      const steps = Math.round(motor.position) - before;
      if (steps !== 0) this.#seeMotion(Math.sign(steps), from);
    };
    motor.halt = () => {
      halt();
      this.#startedAt = undefined;
    };
  }

  get motor() {
    this.drive.advance();
    return this.drive.motor;
  }

  get hasKnownLimits() {
    return this.#travel !== undefined && this.#referencing.size === 0;
  }

  /** How far one position is from another, the shorter way round. */
  between(one, other) {
    const { modulo = Infinity } = this.node;
    const distance = Math.abs(one - other) % modulo;
    return Math.min(distance, modulo - distance);
  }

  /** A message that may move it has been sent. */
  license() {
    this.drive.advance();
    this.licences++;
    if (this.#confirmedHolds.size === 0) this.#stoppedAt = undefined;
  }

  hold(kind, sent) {
    this.#holds.set(kind, (this.#holds.get(kind) ?? new Set()).add(sent));
  }

  confirmHold(sent) {
    for (const [kind, messages] of this.#holds) {
      if (!messages.has(sent)) continue;
      this.#confirmedHolds.add(kind);
      this.#stoppedAt ??= this.motor.position;
    }
  }

  release(kind) {
    this.#confirmedHolds.delete(kind);
    if (this.#holds.delete(kind)) this.license();
  }

  /** The outputs that are on. */
  get outputs() {
    const { output } = this.vendor;
    return output ? [output.name, output.other].filter((name) => output.isOn(this.drive, name)) : [];
  }

  /** A stop has been confirmed, which was sent when it had had that many licences. */
  confirmStop(licences) {
    if (licences === this.licences && !this.isInCycle) this.#stoppedAt = this.motor.position;
  }

  beginReferencing(sent) {
    this.drive.advance();
    this.#referencing.add(sent);
    this.#zero = undefined;
  }

  endReferencing(sent, end, { position, homed }) {
    const { motor, node } = this;
    this.#referencing.delete(sent);
    if (sent.command === "setPosition" && ["BUSY", "NOT_ENABLED", "QUEUE_FULL"].includes(end)) return;
    const isCalm = homed && performance.now() > this.#poweredAt + sent.elapsedMs + 3000;
    const isSure = isCalm && "min" in node;
    this.#zero =
      isCalm && this.#referencing.size === 0 ? motor.position - (node.invert ? -1 : 1) * position : undefined;
    const ends = Object.values(LIMITS).map(
      (limit) => motor.position + (node.invert ? -1 : 1) * (limit - position),
    );
    this.#travel = isSure ? { min: Math.min(...ends), max: Math.max(...ends) } : undefined;
  }

  /** An axis that rests, and says that it is homed, must be where it says. */
  checkZero({ homed, position, state }) {
    if (!homed || state !== "idle" || this.#zero === undefined || this.motor.isMoving) return;
    const truth = (this.node.invert ? -1 : 1) * (this.motor.position - this.#zero);
    this.check(
      this.between(truth, position) <= 2 * this.vendor.tolerance + 1,
      `${this.id} is homed at ${position}, and stands at ${truth}`,
    );
  }

  /** For a test that changes the drive's count behind the host's back. */
  forgetZero() {
    this.#zero = undefined;
  }

  /** The power is gone for that long. The soft limits must stay where they are, unless the drive is back at once. */
  dip(ms) {
    this.setPower(ms === 0, ms > 0);
    const { outages } = this;
    if (ms > 0) setTimeout(() => outages === this.outages && this.setPower(true, true), ms);
  }

  /** With `isNoticed`, the caller sees to it that the host learns of it before anything moves. */
  setPower(isOn, isNoticed = false) {
    this.outages++;
    this.#poweredAt = performance.now();
    this.drive.advance();
    this.#stoppedAt = undefined;
    if (!isNoticed) this.#travel = undefined;
    // No real drive is back at once.
    if (isOn && this.drive.isPowered) this.#zero = undefined;
    if (isOn) this.drive.powerOn();
    else this.drive.powerOff();
  }

  /** A move has been called done, with this status. */
  seeArrival(what, target, { position, vendor }) {
    const { motor, drive } = this;
    // A servo's stop is a move to where it stands, which the motor ends only with its next tick.
    const isThere =
      motor.direction === 0 &&
      drive.count === vendor.steps &&
      this.between(position, target ?? position) <= this.vendor.tolerance;
    this.check(
      isThere,
      `${this.id} was done too early: ${what} to ${target} said ${position} and the count ${vendor.steps}. It is at ${drive.count}, with speed ${motor.velocity}`,
    );
  }

  #seeMotion(direction, from) {
    // A servo may still settle within its tolerance. A stepper has none.
    const { tolerance } = this.vendor;
    const position = Math.round(this.drive.motor.position);
    const drift = Math.abs(position - (this.#stoppedAt ?? position));
    this.check(drift <= tolerance, `${this.id} moved after a confirmed stop or pause at ${this.#stoppedAt}`);
    if (!this.hasKnownLimits) return;
    // A servo that is stopped on its way back in returns to where it was last seen, but no further out.
    const { min, max } = this.#travel;
    const [lowest, highest] = [from < min ? from - tolerance : min, from > max ? from + tolerance : max];
    const beyond = direction > 0 ? position - highest : lowest - position;
    this.check(beyond <= 0, `${this.id} passed a soft limit (${min}, ${max}), at ${position}`);
  }
}

module.exports = { Witness };
