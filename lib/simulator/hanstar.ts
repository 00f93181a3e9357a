import type { CanFrame } from "../common/frames";
import { allows } from "../common/parameter";
import { CODE, MAX_PERIOD_US, MIN_PERIOD_US, OPTION, TYPE } from "../protocols/hanstar/frames";
import { PARAMETERS, SLOT } from "../protocols/hanstar/parameters";
import { ALARMS, FRESH_STATE, HOMING_FLAG } from "../protocols/hanstar/state";
import { type CanDevice, type Routine, SimulatedDrive } from "./drive";

/** The points on which real drives are not known. */
export interface HanstarQuirks {
  /** A motion is answered at once, as well as on arrival. */
  answersAtOnce: boolean;
  /** The code of an alarm frame. Null means the motion's code. */
  alarmCode: number | null;
  /** A change of speed also changes the parameter `runPeriodUs`. */
  speedSticks: boolean;
}

/** The manual gives no factory values. */
const START: readonly (readonly [number, number])[] = [
  [SLOT.rampSteps, 400],
  [SLOT.homeSearchSteps, 2_000_000],
  [SLOT.homeClearSteps, 1_000_000],
  [SLOT.microsteps, 16],
  [SLOT.hardware, 0],
  [SLOT.runPeriodUs, 200],
  [SLOT.startPeriodUs, 400],
  [SLOT.rampFactor, 0.05],
  [SLOT.currentA, 0.8],
];

const FLOAT_SLOTS: readonly number[] = [SLOT.rampFactor, SLOT.currentA];

export class SimulatedHanstar extends SimulatedDrive implements CanDevice {
  readonly quirks: HanstarQuirks = { answersAtOnce: false, alarmCode: null, speedSticks: true };
  #slots = new Map<number, number>();
  #saved: ReadonlyMap<number, number>;
  #address = 0;
  #hostId = 1;
  #periodUs = 0;
  #isFresh = true;
  #alarm = 0;
  /** The code of the motion under way, and its steps. */
  #motion: { readonly code: number; readonly steps: Routine } | undefined;
  #outbox: CanFrame[] = [];

  constructor(address: number) {
    super();
    this.#saved = new Map([...START, [SLOT.address, address]]);
    this.boot();
  }

  receive({ id, data }: CanFrame): void {
    if (!this.isPowered || id !== this.#address || data.length !== 8) return;
    const type = data.readUInt8(2) >> 5;
    if (type !== TYPE.request && type !== TYPE.broadcast) return;
    this.advance();
    this.#hostId = (data.readUInt8(0) << 3) | (data.readUInt8(1) >> 5);
    const waiting = this.#outbox.length;
    const code = data.readUInt8(2) & 0x1f;
    const verdict = this.#obey(code, data.readUInt8(7), data.subarray(3, 7));
    if (verdict !== TYPE.reply) this.#send(verdict, code, 0, 0);
    if (type === TYPE.broadcast) this.#outbox.length = waiting;
  }

  collect(): CanFrame[] {
    this.advance();
    return this.#outbox.splice(0);
  }

  protected get isBusy(): boolean {
    return this.#motion !== undefined;
  }

  protected boot(): void {
    this.#slots = new Map(this.#saved);
    this.#address = this.#slot(SLOT.address);
    this.#periodUs = this.#slot(SLOT.runPeriodUs);
    this.#isFresh = true;
    this.#alarm = 0;
    this.#motion = undefined;
    this.#outbox = [];
  }

  protected tick(): void {
    const motion = this.#motion;
    if (!motion?.steps.next().done) return;
    this.#motion = undefined;
    this.#report(this.#alarm ? (this.quirks.alarmCode ?? motion.code) : motion.code);
  }

  /** Gives the type of the reply. The caller has to send only a refusal. */
  #obey(code: number, option: number, value: Buffer): number {
    switch (code) {
      case CODE.ping:
        return this.#report(code);
      case CODE.home:
        return option === OPTION.home ? this.#start(code, this.#home()) : TYPE.badArgument;
      case CODE.moveTo:
      case CODE.forwards:
      case CODE.backwards:
        return this.#move(code, option, value.readInt32LE());
      case CODE.stop:
        return this.#stop(option);
      case CODE.setSpeed:
        return this.#setSpeed(option, value);
      case CODE.parameter:
        return this.#parameter(option, value);
      case CODE.save:
        this.#saved = new Map(this.#slots);
        return this.#send(TYPE.reply, code, 0, 0);
      default:
        return TYPE.unknownCode;
    }
  }

  #move(code: number, option: number, steps: number): number {
    const sensor = option === OPTION.until.up ? 1 : option === OPTION.until.down ? -1 : 0;
    const isPlain = option === (code === CODE.moveTo ? OPTION.absolute : OPTION.relative);
    if ((!isPlain && sensor === 0) || (code !== CODE.moveTo && steps < 0)) return TYPE.badArgument;
    if (code === CODE.moveTo || sensor !== 0) {
      if (this.#isFresh) return TYPE.failed;
      if (this.#alarm) return TYPE.reply;
    }
    const direction = code === CODE.backwards ? -1 : 1;
    const target =
      code === CODE.moveTo ? this.placeOf(steps) : Math.round(this.motor.position) + direction * steps;
    if (code !== CODE.moveTo && steps === 0) this.motor.run(direction * this.#speed);
    else this.motor.moveTo(target, this.#speed);
    this.#setRamps();
    return this.#start(code, this.#travel(sensor));
  }

  #start(code: number, steps: Routine): number {
    this.#motion = { code, steps };
    this.#isFresh = false;
    this.#alarm = 0;
    return this.quirks.answersAtOnce ? this.#report(code) : TYPE.reply;
  }

  /** With a sensor, the limit inputs are no limits: the move ends at the sensor's edge. */
  *#travel(sensor: number): Routine {
    const { motor } = this;
    for (let wasOn = this.isOnLimit(sensor); motor.isMoving; yield) {
      if (sensor === 0 && this.isOnLimit(motor.direction)) {
        this.#alarm = ALARMS[motor.direction > 0 ? "upLimit" : "downLimit"].value;
        motor.stop();
      }
      if (this.isOnLimit(sensor) && !wasOn) motor.stop();
      wasOn = this.isOnLimit(sensor);
    }
  }

  *#home(): Routine {
    const { motor } = this;
    const speed = 1_000_000 / this.#slot(SLOT.startPeriodUs);
    motor.ramps = { acceleration: 0, deceleration: 0 };
    const legs = [
      [this.#slot(SLOT.homeClearSteps), false],
      [-this.#slot(SLOT.homeSearchSteps), true],
    ] as const;
    for (const [steps, wanted] of legs) {
      motor.moveTo(Math.round(motor.position) + steps, speed);
      do yield;
      while (motor.isMoving && this.isOnHomeSwitch !== wanted);
      motor.halt();
      if (this.isOnHomeSwitch === wanted) continue;
      this.#alarm = ALARMS.homingFailed.value;
      return;
    }
    this.origin = motor.position = this.track.home;
  }

  #stop(option: number): number {
    if (option !== OPTION.rampedStop && option !== OPTION.quickStop) return TYPE.badArgument;
    if (option === OPTION.quickStop) this.motor.halt();
    else this.motor.stop();
    this.#motion = undefined;
    return this.#report(CODE.stop);
  }

  #setSpeed(option: number, value: Buffer): number {
    const perRpm = 300_000 / this.#slot(SLOT.microsteps);
    const periodUs =
      option === OPTION.speedInRpm ? Math.round(perRpm / value.readFloatLE()) : value.readInt32LE();
    if (option > OPTION.speedAsPeriod || !(periodUs >= MIN_PERIOD_US && periodUs <= MAX_PERIOD_US))
      return TYPE.badArgument;
    this.#periodUs = periodUs;
    if (this.quirks.speedSticks) this.#slots.set(SLOT.runPeriodUs, periodUs);
    if (this.#motion && this.#motion.code !== CODE.home) {
      this.motor.setSpeed(this.#speed);
      this.#setRamps();
    }
    const isRpm = option === OPTION.speedInRpm;
    return this.#send(TYPE.reply, CODE.setSpeed, isRpm ? perRpm / periodUs : periodUs, option, isRpm);
  }

  #parameter(option: number, bytes: Buffer): number {
    const slot = option & ~1;
    const parameter = PARAMETERS.find((each) => each.slot === slot);
    if (!parameter) return TYPE.badArgument;
    const isFloat = FLOAT_SLOTS.includes(slot);
    if (option === slot) {
      const value = isFloat ? Number(bytes.readFloatLE().toPrecision(7)) : bytes.readInt32LE();
      if (slot === SLOT.hardware ? value !== (value & 0xff) : !allows(parameter, value))
        return TYPE.badArgument;
      this.#slots.set(slot, value);
      if (slot === SLOT.runPeriodUs) this.#periodUs = value;
    }
    return this.#send(TYPE.reply, CODE.parameter, this.#slot(slot), option, isFloat);
  }

  get #speed(): number {
    return 1_000_000 / this.#periodUs;
  }

  /** The ramp has a length in steps. A motion under way never gets less braking than it has counted on. */
  #setRamps(): void {
    const rate =
      Math.max(this.#speed, 1_000_000 / this.#slot(SLOT.startPeriodUs)) ** 2 /
      (2 * this.#slot(SLOT.rampSteps));
    const deceleration = this.motor.velocity === 0 ? rate : Math.max(rate, this.motor.ramps.deceleration);
    this.motor.ramps = { acceleration: rate, deceleration };
  }

  #slot(slot: number): number {
    return this.#slots.get(slot) ?? 0;
  }

  #report(code: number): number {
    const isHoming = this.#motion?.code === CODE.home;
    const state = (this.#alarm << 4) | (isHoming ? HOMING_FLAG : 0) | (this.motor.isMoving ? 1 : 0);
    return this.#send(TYPE.reply, code, this.count, this.#isFresh ? FRESH_STATE : state);
  }

  #send(type: number, code: number, value: number, last: number, isFloat = false): number {
    const data = Buffer.from([
      this.#address >> 3,
      (this.#address & 7) << 5,
      (type << 5) | code,
      0,
      0,
      0,
      0,
      last,
    ]);
    if (isFloat) data.writeFloatLE(value, 3);
    else data.writeInt32LE(value, 3);
    this.#outbox.push({ id: this.#hostId, data });
    return type;
  }
}
