import type { CanFrame } from "../../common/frames";
import { ABORT, type Address, BASE, type Entry, isAt } from "../../protocols/canopen/frames";
import { COMMUNICATION, SAVE_SIGNATURE, TEXTS } from "../../protocols/canopen/objects";
import * as P from "../../protocols/cia402/objects";
import { type CanDevice, type Routine, SimulatedDrive } from "../drive";
import { SimulatedNode } from "./node";
import { USUAL_QUIRKS } from "./quirks";

const { MODE, OBJECT } = P;
const MODES_OFFERED: Entry = { index: 0x6502, subIndex: 0, size: 4 };
const ENTRIES: readonly Entry[] = [...Object.values(COMMUNICATION), ...Object.values(OBJECT), MODES_OFFERED];
/** Every drive has these. */
const COMMON = [
  OBJECT.controlword,
  OBJECT.statusword,
  OBJECT.mode,
  OBJECT.position,
  OBJECT.targetPosition,
  OBJECT.targetVelocity,
  OBJECT.speed,
  OBJECT.acceleration,
  OBJECT.homingMethod,
];
const READ_ONLY = [
  COMMUNICATION.deviceType,
  OBJECT.errorCode,
  OBJECT.statusword,
  OBJECT.modeInForce,
  OBJECT.position,
  OBJECT.velocity,
  OBJECT.inputs,
  MODES_OFFERED,
];
const SPEEDS: readonly Entry[] = [OBJECT.speed, OBJECT.homeFastSpeed, OBJECT.homeSlowSpeed];
const RAMPS: readonly Entry[] = [
  OBJECT.acceleration,
  OBJECT.deceleration,
  OBJECT.quickStopDeceleration,
  OBJECT.homeAcceleration,
];
/** In counts and seconds. */
const [SPEED, RAMP, HOME_SPEED] = [6400, 64_000, 4000];
const [SUPPLY, SLOW_MODE_MS, QUICK_EDGE_MS] = [0x10, 30, 2];
const PRESENT_POSITION = [35, 37];

/** A CiA 402 drive with the modes for position, velocity and homing. */
export class SimulatedCia402 extends SimulatedDrive implements CanDevice {
  readonly quirks = { ...USUAL_QUIRKS };
  isAbsolute = false;
  state: P.State = "switchOnDisabled";
  /** Further objects that it lacks. */
  readonly lacking = new Set<Entry>();
  readonly #node: SimulatedNode;
  #values = new Map<Entry, number>();
  #saved: ReadonlyMap<Entry, number>;
  #mode = { value: 0, from: 0 };
  /** The move that a halt has interrupted, or that is under way. */
  #setPoint: { readonly place: number; readonly speed: number } | undefined;
  /** The counts per second of its unit of speed, and per second squared of its unit of ramps. */
  #perSpeed = 1;
  #perRamp = 1;
  #lastTarget = 0;
  #isAcknowledging = false;
  #isWaiting = false;
  #homing: Routine | "done" | "failed" | undefined;
  #controlAt = 0;
  #beatAt: number | undefined;
  #mustResetCommunication = false;

  constructor(address: number) {
    super();
    this.#node = new SimulatedNode(address, {
      find: (place) => this.#find(place),
      read: (entry) => this.#read(entry),
      write: (entry, value) => this.#write(entry, value),
      pads: () => this.quirks.padsReplies,
      onReset: (isWhole) => (isWhole ? this.powerOn() : this.#resetCommunication()),
    });
    this.#saved = new Map<Entry, number>([
      [COMMUNICATION.deviceType, 0x20000 + P.DRIVE_PROFILE],
      [MODES_OFFERED, 0b100101],
      [OBJECT.mode, MODE.position],
      [OBJECT.speed, SPEED],
      [OBJECT.acceleration, RAMP],
      [OBJECT.deceleration, RAMP],
      [OBJECT.quickStopDeceleration, 100 * RAMP],
      [OBJECT.quickStopOption, 6],
      [OBJECT.haltOption, 1],
      [OBJECT.homingMethod, 28],
      [OBJECT.homeFastSpeed, HOME_SPEED],
      [OBJECT.homeSlowSpeed, HOME_SPEED / 10],
      [OBJECT.homeAcceleration, RAMP],
    ]);
    this.boot();
    // It has had power for a while.
    this.#node.outbox.length = 0;
  }

  get outputs(): number {
    return this.#get(OBJECT.outputs) & this.#get(OBJECT.outputMask);
  }

  /** Takes other units, and keeps its speeds and ramps on the track as they were. */
  setUnits(perSpeed: number, perRamp: number): void {
    const factorOf = (entry: Entry): number =>
      SPEEDS.includes(entry)
        ? this.#perSpeed / perSpeed
        : RAMPS.includes(entry)
          ? this.#perRamp / perRamp
          : 1;
    const convert = (values: ReadonlyMap<Entry, number>): Map<Entry, number> =>
      new Map([...values].map(([entry, value]) => [entry, Math.ceil(value * factorOf(entry))]));
    [this.#values, this.#saved] = [convert(this.#values), convert(this.#saved)];
    [this.#perSpeed, this.#perRamp] = [perSpeed, perRamp];
  }

  /** The motor loses its torque, and the drive sends the emergency. */
  raise(code: number): void {
    this.advance();
    this.#fail(code);
  }

  override powerOn(): void {
    const { origin } = this;
    super.powerOn();
    if (this.isAbsolute) this.origin = origin;
  }

  receive(frame: CanFrame): void {
    if (!this.isPowered) return;
    this.advance();
    const watched = this.#get(COMMUNICATION.watchedHeartbeat);
    if (watched & 0xffff && frame.id === BASE.heartbeat + (watched >> 16)) this.#beatAt = this.time;
    this.#node.receive(frame);
  }

  collect(): CanFrame[] {
    this.advance();
    return this.#node.outbox.splice(0);
  }

  override advance(): void {
    super.advance();
    if (this.isPowered) this.#watch();
  }

  protected get isBusy(): boolean {
    return typeof this.#homing === "object";
  }

  protected boot(): void {
    this.#values = new Map(this.#saved).set(OBJECT.controlword, 0);
    this.#mode = { value: this.#get(OBJECT.mode), from: 0 };
    this.#setPoint = this.#homing = undefined;
    this.#isAcknowledging = false;
    this.#enter("switchOnDisabled");
    this.#resetCommunication();
  }

  protected tick(): void {
    const { motor } = this;
    this.#watch();
    if (typeof this.#homing === "object" && this.#homing.next().done) this.#homing = "done";
    if (!this.isBusy && this.isOnLimit(motor.direction)) {
      this.#setPoint = undefined;
      this.#isWaiting = this.quirks.waitsAtLimit && this.#mayMove;
      motor.stop();
    }
    if (this.state === "quickStopActive" && !motor.isMoving) this.#endQuickStop();
  }

  #get(entry: Entry): number {
    return this.#values.get(entry) ?? 0;
  }

  #has(entry: Entry): boolean {
    return !this.lacking.has(entry) && (!this.quirks.lacksOptional || COMMON.includes(entry));
  }

  #find(address: Address): Entry | string | number {
    const entry = ENTRIES.find((each) => isAt(each, address));
    if (entry && this.#has(entry)) return entry;
    if (this.quirks.lacksOptional) return ABORT.noObject;
    if (ENTRIES.some((each) => each.index === address.index && this.#has(each))) return ABORT.noSubIndex;
    return isAt(address, TEXTS.model)
      ? "Simulated CiA 402"
      : isAt(address, TEXTS.firmware)
        ? "1.0.0"
        : ABORT.noObject;
  }

  get #modeInForce(): number {
    return this.time < this.#mode.from ? -1 : this.#mode.value;
  }

  #read(entry: Entry): number {
    if (entry === OBJECT.statusword)
      return P.STATES[this.state] | SUPPLY | (this.quirks.isLocal ? 0 : P.IS_REMOTE) | this.#modeBits();
    if (entry === OBJECT.modeInForce) return this.#modeInForce;
    if (entry === OBJECT.position) return this.count;
    if (entry === OBJECT.velocity) return Math.round(this.motor.velocity / this.#perSpeed);
    if (entry !== OBJECT.inputs) return this.#get(entry);
    const usual: Record<string, boolean> = {
      negativeLimit: this.isOnLimit(-1),
      positiveLimit: this.isOnLimit(1),
      homeSwitch: this.isOnHomeSwitch,
    };
    return Object.entries(P.INPUTS).reduce(
      (bits, [name, bit]) => bits | (Number(this.switchAt(name) ?? usual[name] ?? false) << bit),
      0,
    );
  }

  #modeBits(): number {
    const { motor } = this;
    if (this.#isWaiting) return P.IS_LIMITED;
    const reached = motor.isMoving || this.isBusy ? 0 : P.IS_REACHED;
    if (this.#mode.value === MODE.homing)
      return reached | (this.#homing === "done" ? P.MODE_BIT : this.#homing === "failed" ? P.HAS_FAILED : 0);
    if (this.#mode.value !== MODE.velocity)
      return (
        reached | (this.#isAcknowledging || (this.quirks.holdsAcknowledge && motor.isMoving) ? P.MODE_BIT : 0)
      );
    const isAtSpeed = this.#mayMove && motor.velocity === this.#get(OBJECT.targetVelocity) * this.#perSpeed;
    return (isAtSpeed ? P.IS_REACHED : reached) | (motor.velocity === 0 ? P.MODE_BIT : 0);
  }

  get #mayMove(): boolean {
    return this.state === "operationEnabled" && !(this.#get(OBJECT.controlword) & P.HALT);
  }

  #write(entry: Entry, value: number): number | undefined {
    const before = this.#get(entry);
    if (READ_ONLY.includes(entry)) return ABORT.readOnly;
    if (entry === OBJECT.mode && !Object.values<number>(MODE).includes(value)) return ABORT.value;
    if (entry === OBJECT.mode && this.quirks.refusesModeInHalt && this.#get(OBJECT.controlword) & P.HALT)
      return ABORT.state;
    if (entry === COMMUNICATION.save) {
      if (value !== SAVE_SIGNATURE) return ABORT.value;
      this.#saved = new Map(this.#values).set(OBJECT.errorCode, 0).set(OBJECT.outputs, 0);
      return undefined;
    }
    this.#values.set(entry, value);
    if (entry === COMMUNICATION.watchedHeartbeat) this.#beatAt = undefined;
    if (entry === OBJECT.controlword) this.#control(value, value & ~before);
    if (entry === OBJECT.mode && value !== before) {
      this.#mode = {
        value,
        from: this.time + (this.quirks.changesModeSlowly && this.#has(OBJECT.modeInForce) ? SLOW_MODE_MS : 0),
      };
      this.#setPoint = undefined;
      this.#takeOldTarget();
    }
    if ([OBJECT.controlword, OBJECT.mode, OBJECT.targetVelocity].includes(entry)) this.#steer();
    else if (this.state !== "quickStopActive") this.#setRamps(OBJECT.deceleration);
    return undefined;
  }

  #control(word: number, risen: number): void {
    const { quirks, state } = this;
    const isMissed = quirks.missesQuickEdges && this.time - this.#controlAt < QUICK_EDGE_MS;
    this.#controlAt = this.time;
    this.#isWaiting = false;
    if (state === "fault") {
      if (!(risen & P.RESET_FAULT) || isMissed || this.#mustResetCommunication) return;
      this.#values.set(OBJECT.errorCode, 0);
      this.#node.emergency(0);
      this.#enter("switchOnDisabled");
      return;
    }
    if (quirks.isLocal || (quirks.needsOperational && !this.#node.isOperational && !P.isPowered(state)))
      return;
    this.#enter(this.#stateAfter(word));
    if (!(word & P.START)) this.#isAcknowledging &&= quirks.acknowledgesEnable && !this.#setPoint;
    if (this.state !== "operationEnabled") return;
    if (state === "switchedOn") this.#isAcknowledging = quirks.acknowledgesEnable;
    if (state === "switchedOn") this.#takeOldTarget();
    if (this.isBusy && (word & P.HALT || !(word & P.START))) this.#homing = undefined;
    if (!(risen & P.START) || (word & P.HALT && quirks.ignoresTargetsInHalt)) return;
    if (this.#modeInForce === MODE.position) this.#takeSetPoint(Boolean(word & P.RELATIVE));
    if (this.#modeInForce === MODE.homing && !(word & P.HALT))
      this.#homing = this.#get(OBJECT.homingMethod) === 0 ? "failed" : this.#home();
  }

  #stateAfter(word: number): P.State {
    const { state } = this;
    if (!(word & 0b10)) return "switchOnDisabled";
    if (!(word & 0b100)) return P.isPowered(state) ? "quickStopActive" : "switchOnDisabled";
    if (state === "quickStopActive")
      return (word & 0xf) === 0xf && !this.quirks.staysInQuickStop ? "operationEnabled" : state;
    if (!(word & 1)) return "readyToSwitchOn";
    return state === "switchOnDisabled" ? state : word & 0b1000 ? "operationEnabled" : "switchedOn";
  }

  #enter(state: P.State): void {
    this.state = state;
    if (state === "operationEnabled") return;
    if (this.isBusy) this.#homing = undefined;
    if (state !== "quickStopActive") this.motor.halt();
    else if (this.motor.isMoving) this.#setRamps(OBJECT.quickStopDeceleration).stop();
    else this.#endQuickStop();
  }

  #endQuickStop(): void {
    if (!P.HOLDING_OPTIONS.includes(this.#get(OBJECT.quickStopOption))) this.#enter("switchOnDisabled");
  }

  #takeOldTarget(): void {
    if (this.quirks.startsOldTarget && this.#mode.value === MODE.position)
      this.#aim(this.placeOf(this.#get(OBJECT.targetPosition)));
  }

  #takeSetPoint(isRelative: boolean): void {
    const given = this.#get(OBJECT.targetPosition);
    const from = this.quirks.countsFromTarget ? this.#lastTarget : Math.round(this.motor.position);
    this.#aim(isRelative ? from + given : this.placeOf(given));
    this.#isAcknowledging =
      !this.quirks.skipsAcknowledge ||
      this.motor.isMoving ||
      Math.abs(this.#lastTarget - this.motor.position) > 2;
  }

  #aim(place: number): void {
    this.#lastTarget = place;
    this.#setPoint = { place, speed: this.#get(OBJECT.speed) * this.#perSpeed };
  }

  #setRamps(braking: Entry): SimulatedDrive["motor"] {
    const rateOf = (entry: Entry): number =>
      this.#perRamp * this.#get(this.#has(entry) ? entry : OBJECT.acceleration);
    return Object.assign(this.motor, {
      ramps: { acceleration: rateOf(OBJECT.acceleration), deceleration: rateOf(braking) },
    });
  }

  /** Has the motor do what the mode, the halt and the last set-point ask for. */
  #steer(): void {
    if (this.state !== "operationEnabled" || this.isBusy) return;
    const [motor, setPoint] = [this.#setRamps(OBJECT.deceleration), this.#setPoint];
    if (this.#mayMove && this.#mode.value === MODE.velocity)
      motor.run(this.#get(OBJECT.targetVelocity) * this.#perSpeed);
    else if (this.#mayMove && setPoint && (motor.isMoving || setPoint.place !== motor.position))
      motor.moveTo(setPoint.place, setPoint.speed);
    else motor.stop();
  }

  *#home(): Routine {
    const motor = this.#setRamps(OBJECT.deceleration);
    if (!PRESENT_POSITION.includes(this.#get(OBJECT.homingMethod))) {
      const speed = this.#get(OBJECT.homeFastSpeed) * this.#perSpeed;
      for (const isOnSwitch of [false, true])
        for (; this.isOnHomeSwitch !== isOnSwitch; yield) motor.run(isOnSwitch ? -speed : speed);
      motor.moveTo(this.track.home, this.#get(OBJECT.homeSlowSpeed) * this.#perSpeed);
      while (motor.isMoving) yield;
    }
    this.origin = Math.round(motor.position) - this.#get(OBJECT.homeOffset);
  }

  #watch(): void {
    if (this.time - (this.#beatAt ?? Infinity) <= (this.#get(COMMUNICATION.watchedHeartbeat) & 0xffff))
      return;
    const reaction = this.#has(OBJECT.lostConnection) ? this.#get(OBJECT.lostConnection) : 0;
    this.#beatAt = undefined;
    this.#node.isOperational = false;
    this.#mustResetCommunication = this.quirks.needsCommunicationReset;
    if (reaction === 1) this.#fail(P.HEARTBEAT_LOST);
    else this.#node.emergency(P.HEARTBEAT_LOST);
    if (reaction > 1 && P.isPowered(this.state))
      this.#enter(reaction === 2 ? "switchOnDisabled" : "quickStopActive");
  }

  #fail(code: number): void {
    this.#values.set(OBJECT.errorCode, code);
    this.#node.emergency(code);
    this.#enter("fault");
  }

  #resetCommunication(): void {
    this.#values.set(COMMUNICATION.watchedHeartbeat, this.#saved.get(COMMUNICATION.watchedHeartbeat) ?? 0);
    this.#beatAt = undefined;
    this.#mustResetCommunication = false;
    this.#node.boot();
  }
}
