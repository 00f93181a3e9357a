import type { CanFrame } from "../common/frames";
import { clamp } from "../common/numbers";
import { FUNCTION, MAX_PWM, type RoboAddress } from "../protocols/robomodule/frames";
import { type ModeInfo, MODES } from "../protocols/robomodule/modes";
import { type CanDevice, SimulatedDrive } from "./drive";

/** The points on which real drives are not known, or differ. */
export interface RoboQuirks {
  /** Only the first two bytes of the frame with the inputs are filled. */
  oldFirmware: boolean;
  /** The feedback goes on while the drive reports an error. */
  feedbackWithError: boolean;
}

/** For how long the drive is deaf after a reset and after a mode frame. The manual asks for 500 ms. */
const START_MS = 450;
const ERROR_PERIOD_MS = 100;
const STALL_MS = 500;
const FREE_RPM = 6000;
const RPM_PER_S = 20_000;
const RPM_STEP = 30;
const PADDING = Array<number>(8).fill(0x55);

export class SimulatedRoboModule extends SimulatedDrive implements CanDevice {
  readonly quirks: RoboQuirks = { oldFirmware: false, feedbackWithError: true };
  /** The inputs, for setting from outside. */
  readonly inputs = { ctl1: false, ctl2: false, dsin: false, asinMv: 0 };
  /** Whether OUT1 and OUT2 conduct. */
  outputs = [false, false];
  /** The frames that the drive has been sent although the manual forbids them. */
  readonly misuses: string[] = [];
  resets = 0;
  /** Whether the motor is driven or keeps its position. */
  isEnergised = false;
  #mode: ModeInfo | undefined;
  #error = 0;
  #deafUntil = 0;
  #dataAt = -Infinity;
  #jammedSince: number | undefined;
  readonly #periods = new Map<number, { periodMs: number; dueAt: number }>();
  #outbox: CanFrame[] = [];

  constructor(
    private readonly station: RoboAddress,
    public countsPerRev = 2000,
  ) {
    super();
  }

  receive({ id, data }: CanFrame): void {
    const address = (id >> 4) & 0xf;
    const isOurs = id >> 8 === this.station.group && (address === this.station.address || address === 0);
    if (!this.isPowered || !isOurs || data.length !== 8) return;
    this.advance();
    const func = id & 0xf;
    if (func === FUNCTION.reset) {
      this.resets++;
      this.powerOn();
    } else if (this.time < this.#deafUntil) {
      if (func < FUNCTION.configure) this.#misuse(`function ${func} came while the drive was starting`);
    } else if (func === FUNCTION.selectMode) {
      this.#selectMode(data.readUInt8(0));
    } else if (func < FUNCTION.configure) {
      this.#takeData(func, data);
    } else if (func === FUNCTION.configure) {
      this.#every(FUNCTION.motionFeedback, data.readUInt8(0));
      this.#every(FUNCTION.ioFeedback, data.readUInt8(1));
    } else if (func === FUNCTION.outputs) {
      this.outputs = this.outputs.map((before, index) =>
        data.readUInt8(index) > 1 ? before : data[index] === 0,
      );
    } else if (func === FUNCTION.ping) {
      this.#outbox.push({ id: this.#id(func), data: Buffer.from(data) });
    }
  }

  collect(): CanFrame[] {
    this.advance();
    if (!this.isPowered) return [];
    const isReporting = this.#mode !== undefined && (this.#error === 0 || this.quirks.feedbackWithError);
    for (const [func, period] of this.#periods) {
      if (this.time < period.dueAt || (func !== FUNCTION.error && !isReporting)) continue;
      period.dueAt = Math.max(period.dueAt + period.periodMs, this.time);
      this.#outbox.push({ id: this.#id(func), data: this.#report(func) });
    }
    return this.#outbox.splice(0);
  }

  protected get isBusy(): boolean {
    return false;
  }

  protected boot(): void {
    this.#mode = undefined;
    this.#error = 0;
    this.#deafUntil = this.time + START_MS;
    this.#periods.clear();
    this.#outbox = [];
    this.outputs = [false, false];
    this.isEnergised = false;
  }

  protected tick(): void {
    this.#jammedSince = this.motor.jammed ? (this.#jammedSince ?? this.time) : undefined;
    if (this.time - (this.#jammedSince ?? this.time) >= STALL_MS) this.#fail(1);
  }

  #selectMode(number: number): void {
    const mode = Object.values(MODES).find((each) => each.number === number);
    if (this.#mode || !mode) {
      this.#misuse(this.#mode ? "a second mode frame came" : `there is no mode ${number}`);
      return;
    }
    this.#mode = mode;
    this.#deafUntil = this.time + START_MS;
  }

  #takeData(func: number, data: Buffer): void {
    const mode = this.#mode;
    if (mode?.number !== func - 1) {
      this.#misuse(`function ${func} came in the wrong mode`);
      return;
    }
    if (this.time - this.#dataAt < (mode.controls === "pwm" ? 2 : 1))
      this.misuses.push("data frames came too fast");
    this.#dataAt = this.time;
    if (this.#error) return;

    const [first, second] = [data.readInt16BE(0), data.readInt16BE(2)];
    // The limit caps the voltage and with it the speed, less so than on a motor that is matched to its supply.
    const topRpm =
      mode.limit === "current"
        ? Math.sign(first) * FREE_RPM
        : FREE_RPM * Math.sqrt(Math.abs(first) / MAX_PWM);
    const rpm = {
      pwm: (FREE_RPM * first) / MAX_PWM,
      current: Math.sign(second) * topRpm,
      velocity: clamp(second, -topRpm, topRpm),
      position: mode.hasSpeed ? Math.min(second, topRpm) : topRpm,
    }[mode.controls];
    const speed = (rpm * this.countsPerRev) / 60;
    this.isEnergised = mode.controls === "current" ? speed !== 0 : first !== 0;
    // A motor that is not driven only coasts.
    const acceleration = (RPM_PER_S * this.countsPerRev) / 60;
    this.motor.ramps = { acceleration, deceleration: this.isEnergised ? acceleration : acceleration / 5 };
    if (mode.controls === "position" && speed > 0)
      this.motor.moveTo(this.placeOf(data.readInt32BE(4)), speed);
    else this.motor.run(mode.controls === "position" ? 0 : speed);
  }

  #misuse(what: string): void {
    if (this.misuses.length < 100) this.misuses.push(what);
    // The manual calls a misuse an error, but does not say how the drive reports it.
    this.#fail(2);
  }

  #fail(error: number): void {
    this.#error ||= error;
    this.isEnergised = false;
    this.motor.halt();
    if (!this.#periods.has(FUNCTION.error))
      this.#periods.set(FUNCTION.error, { periodMs: ERROR_PERIOD_MS, dueAt: this.time });
  }

  #every(func: number, periodMs: number): void {
    if (periodMs === 0) this.#periods.delete(func);
    else this.#periods.set(func, { periodMs, dueAt: this.time + periodMs });
  }

  #report(func: number): Buffer {
    const data = Buffer.from(PADDING);
    const rpm = (this.motor.velocity * 60) / this.countsPerRev;
    if (func === FUNCTION.error) {
      data.writeUInt8(this.#error, 0);
    } else if (func === FUNCTION.motionFeedback) {
      data.writeInt16BE(this.isEnergised ? Math.round(rpm / 4) : 0, 0);
      data.writeInt16BE(RPM_STEP * Math.trunc(rpm / RPM_STEP), 2);
      data.writeInt32BE(this.count, 4);
    } else {
      const { asinMv } = this.inputs;
      const levels = { ...this.inputs, chz: true };
      const level = (name: "ctl1" | "ctl2" | "dsin" | "chz"): number =>
        Number(this.switchAt(name) ?? levels[name]);
      data.set([level("ctl1"), level("ctl2")]);
      if (this.quirks.oldFirmware) return data;
      data.set([level("dsin"), asinMv >> 8, asinMv & 0xff, level("chz")], 2);
      data.writeInt16BE(Math.round((MAX_PWM * rpm) / FREE_RPM), 6);
    }
    return data;
  }

  #id(func: number): number {
    return this.station.group * 0x100 + this.station.address * 0x10 + func;
  }
}
