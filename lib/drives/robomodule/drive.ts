import type {
  ActionResult,
  CompletionCheck,
  Drive,
  DriveEvents,
  HaltKind,
  Motion,
  PreparedMotion,
  Reach,
  Reading,
} from "../../axis/drive";
import type { CanBus } from "../../bus/can/can-bus";
import type { Call } from "../../common/call";
import { isAway, MotionError, notEnabled } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { clamp } from "../../common/numbers";
import { t } from "../../common/text";
import {
  encodeFrame,
  encodeOutput,
  encodeSetpoint,
  FUNCTION,
  type Setpoint,
} from "../../protocols/robomodule/frames";
import { type Mode, MODES } from "../../protocols/robomodule/modes";
import type { DriveContext } from "../kit/context";
import { type OUTPUTS, type RawFrame, ROBOMODULE, type RoboMotion, roboMotion } from "./capabilities";
import type { Feedback } from "./feedback";
import { RoboSender } from "./sender";
import { type RoboMemory, Session } from "./session";
import { type Kept, SetpointKeeper } from "./setpoint-keeper";
import { AT_COUNT_END, checkRaw, drivesOn, limitIn, rpmOf, setpointOf, speedAt } from "./setpoints";
import type { RoboSettings } from "./settings";

/** The speed at which a position mode returns to the position that it keeps, unless a move has set another speed. */
const STANDSTILL_RPM = 100;

const RUN_ENDED = t`The run has ended. In a position mode it cannot pass the end of the drive's count, and a broadcast one lasts for 2³⁰ counts. ${AT_COUNT_END}`;

export class RoboModuleDrive extends RoboSender<RoboMemory> implements Drive {
  readonly capabilities = ROBOMODULE;
  readonly toleranceSteps: number;
  readonly settleMs: number;
  readonly session: Session;
  protected readonly reached = (): this[] => [this];
  /** Whether the setpoint is a target that has not been reached yet. */
  #isUnderWay = false;
  /** Whether the setpoint's target only stands for a run. */
  #isRun = false;
  readonly #events: DriveEvents;

  constructor(context: DriveContext<CanBus, RoboSettings, RoboMemory>) {
    super(context.settings, context.memory);
    this.toleranceSteps = context.settings.toleranceSteps;
    this.settleMs = context.settings.settleMs;
    this.#events = context.events;
    this.session = new Session(context);
  }

  /** The last data frame, unless that frame was raw. */
  get setpoint(): Setpoint | undefined {
    return this.memory.setpoint;
  }

  get isEnabled(): boolean {
    return this.session.mode === this.wantedMode && !this.session.isRestarting;
  }

  async read(call: Call): Promise<Reading> {
    const { session } = this;
    await session.refresh(call);
    const feedback: Partial<Feedback> = session.isRestarting ? {} : session.feedback;
    const { motion, io, inputs = {}, fault } = feedback;
    return {
      count: motion?.position ?? null,
      speed: motion ? speedAt(motion.rpm, this.settings) : null,
      moving: motion !== undefined && this.#isMoving(motion.position),
      enabled: this.isEnabled,
      // Outside a mode an error blocks nothing, because `enable` starts with a reset.
      faults: fault === undefined || this.memory.mode === "none" ? [] : [fault],
      inputs,
      takenSince: session.takenSince,
      vendor: {
        mode: session.mode ?? (motion ? "unknown" : null),
        currentMa: motion?.currentMa ?? null,
        rpm: motion?.rpm ?? null,
        pwm: io?.pwm ?? null,
        asinMv: io?.asinMv ?? null,
      },
    };
  }

  prepare(given: Motion, reading: Reading): PreparedMotion {
    const motion = roboMotion(given);
    const mode = this.wantedMode;
    const setpoint = setpointOf(motion, mode, reading.count ?? 0, this.settings);
    const isMove = motion.kind === "moveTo" || motion.kind === "moveBy";
    return {
      // Without a setpoint, a raw frame is driving the motor.
      needsRest: motion.kind === "moveTo" && motion.isProvisional && !this.memory.setpoint,
      start: async (from, call) => {
        if (!this.isEnabled) throw notEnabled(t`The drive has left its mode.`);
        this.expect(setpoint, motion.kind === "run");
        await this.session.channel.send(encodeSetpoint(this.settings, mode, setpoint), call);
        if (isMove && (from.moving || this.#restsAt(setpoint, from))) await this.#skipOldFeedback(call);
        return this.#completionCheck(motion, mode, setpoint, from);
      },
    };
  }

  /** The drive's ramp is not known, and is short beside the lead of a jog. */
  readReach(): Promise<Reach> {
    return Promise.resolve((_, speed, seconds) => speed * seconds);
  }

  mark(): Promise<number | undefined> {
    const { mode } = this.session;
    return Promise.resolve(mode && MODES[mode].number);
  }

  /** A restart ends the mode, and with it the feedback. The mode is taken over, because `enable` would lose the count. */
  recognises(mark: number, { count }: Reading): Promise<boolean> {
    const isInMode = count !== null && mark === MODES[this.wantedMode].number;
    if (isInMode) this.memory.mode ??= this.wantedMode;
    return Promise.resolve(isInMode);
  }

  /** Takes note of a data frame that is about to be sent. */
  expect(setpoint: Setpoint, isRun: boolean): void {
    const { controls, hasSpeed } = MODES[this.wantedMode];
    const { stillness } = this.session.feedback;
    this.#isRun = isRun;
    this.memory.setpoint = setpoint;
    this.#isUnderWay = controls === "position";
    stillness.expectSpeed(hasSpeed ? speedAt(Math.abs(setpoint.drive), this.settings) : Infinity);
    stillness.restart();
  }

  /** Takes note of a raw data frame, whose setpoint is not known. */
  expectRaw(): void {
    this.memory.setpoint = undefined;
  }

  async halt(kind: HaltKind, call: Call): Promise<void> {
    const { session } = this;
    if (kind === "disable")
      return this.memory.mode === "none" ? session.ping(call) : session.restart(undefined, call);
    // A reset stops the motor only if the frame arrives, and that shows only when the restart is over.
    if (session.isRestarting) await session.awaitRestart(call);
    if (session.mode === undefined) return this.#haltUnknown(call);
    if (!session.isCurrent) {
      const stop = this.#blindStop(session.mode);
      if (stop) await session.channel.send(encodeSetpoint(this.settings, session.mode, stop), call);
      // A standstill at a position from delayed feedback would take the motor back there.
      await this.#skipOldFeedback(call);
      await session.refresh(call);
    }
    const wasMoving = this.#isMoving(session.feedback.position);
    await this.standStill(call);
    if (wasMoving) await this.#skipOldFeedback(call);
  }

  haltAtExit(): void {
    const { mode, isCurrent, channel } = this.session;
    const stop = mode && (isCurrent ? this.#standstill(mode) : this.#blindStop(mode));
    if (stop) channel.stopAtExit([encodeSetpoint(this.settings, mode, stop)]);
  }

  turnOffAtExit(output: (typeof OUTPUTS)[number]): void {
    this.session.channel.stopAtExit([encodeOutput(this.settings, output, false)]);
  }

  async standStill(call: Call): Promise<void> {
    const { mode, channel } = this.session;
    if (mode === undefined) return;
    const setpoint = this.#standstill(mode);
    await channel.send(encodeSetpoint(this.settings, mode, setpoint), call);
    this.memory.setpoint = setpoint;
    this.#isUnderWay = false;
  }

  enable(call: Call): Promise<void> {
    return this.restart(this.wantedMode, call);
  }

  clearFault(call: Call): Promise<void> {
    return this.reset(call);
  }

  forget(): void {
    this.session.forget();
  }

  close(): Promise<void> {
    return this.session.channel.close();
  }

  protected override checkMode(mode: Mode): void {
    limitIn(mode, this.settings);
  }

  protected reset(call: Call): Promise<void> {
    return this.restart(this.isEnabled ? this.wantedMode : undefined, call);
  }

  protected async restart(mode: Mode | undefined, call: Call): Promise<void> {
    if (this.session.isRestarting)
      throw new MotionError("BUSY", t`A broadcast is resetting the drive. Wait until it is done.`);
    this.#isUnderWay = false;
    await this.session.restart(mode, call);
    // In a new mode the drive does not keep its position until the first data frame.
    await this.standStill(call);
  }

  protected async send(frame: CanFrame, copies: number, call: Call): Promise<void> {
    await this.session.ping(call);
    for (let sent = 0; sent < copies; sent++) await this.session.ping(call, frame);
  }

  protected async sendRaw(frame: RawFrame, mayMove: boolean, call: Call): Promise<ActionResult> {
    const { session } = this;
    await session.ping(call);
    checkRaw(frame, session.mode);
    const sent = encodeFrame(this.settings, frame.function, frame.bytes);
    if (mayMove) this.expectRaw();
    if (frame.function !== FUNCTION.ping) return session.channel.send(sent, call).then(() => ({}));
    const match = ({ id, data }: CanFrame): number[] | undefined => (id === sent.id ? [...data] : undefined);
    const bytes = await session.channel.request({ frame: sent, repeatable: true, match }, call);
    return { data: { function: frame.function, bytes } };
  }

  #completionCheck(motion: RoboMotion, mode: Mode, setpoint: Setpoint, from: Reading): CompletionCheck {
    switch (motion.kind) {
      case "moveTo":
      case "moveBy": {
        const hasOwnLimit = setpoint.limit !== this.#usualLimit(mode);
        return {
          arrived: (reading) => this.#restsAt(setpoint, reading),
          isReported: true,
          // From rest, a lost frame shows as a move that makes no progress.
          ...(MODES[mode].hasSpeed && this.#keep(mode, 1, "end", from.moving ? setpoint : undefined)),
          finish: hasOwnLimit ? (_, call) => this.standStill(call).then(() => undefined) : undefined,
        };
      }
      case "run":
        return this.#keep(
          mode,
          Math.sign(motion.speed),
          MODES[mode].controls === "position" ? "far" : "none",
          setpoint,
        );
      case "setPwm":
      case "setCurrent":
        // A PWM or current of 0 lets the motor coast, so the command ends when the motor rests.
        return setpoint.drive === 0 ? { arrived: ({ moving }) => !moving } : {};
    }
  }

  /** After a raw frame there is no setpoint, and the motion is no longer ours to keep or change. */
  #keep(mode: Mode, direction: number, target: Kept["target"], first: Setpoint | undefined): CompletionCheck {
    const { session, settings, memory } = this;
    const send: Kept["send"] = async (setpoint, call) => {
      await session.ping(call);
      if (!memory.setpoint) return;
      this.expect(setpoint, target !== "end");
      await session.channel.send(encodeSetpoint(settings, mode, setpoint), call);
    };
    const keep = (setpoint: Setpoint): SetpointKeeper => {
      const speed = direction * speedAt(Math.abs(setpoint.drive), settings);
      return new SetpointKeeper(setpoint, {
        speed,
        target,
        send,
        warn: (message) => this.#events.warn(message),
      });
    };
    let keeper = first && keep(first);
    return {
      supervise: (reading, { askedAt }, call) => memory.setpoint && keeper?.see(reading, askedAt, call),
      async changeSpeed(speed, call) {
        if (!memory.setpoint) return;
        const setpoint = {
          ...memory.setpoint,
          drive: Math.sign(memory.setpoint.drive) * rpmOf(speed, settings),
        };
        keeper = keep(setpoint);
        await send(setpoint, call);
      },
    };
  }

  #restsAt({ position }: Setpoint, { moving, count }: Reading): boolean {
    return !moving && Math.abs((count ?? Infinity) - position) <= this.toleranceSteps;
  }

  /** Delayed feedback may look like rest, but no feedback from before the last frame comes after a ping's reply. */
  async #skipOldFeedback(call: Call): Promise<void> {
    await this.session.ping(call);
    this.session.feedback.stillness.restart();
  }

  /** A deploy may have removed the node's current limit while the drive is still in a mode that needs it. */
  #usualLimit(mode: Mode): number {
    const { pwmLimit, currentLimitMa } = this.settings;
    return MODES[mode].limit === "current" ? (currentLimitMa ?? this.memory.setpoint?.limit ?? 0) : pwmLimit;
  }

  #isMoving(position: number): boolean {
    const { mode, feedback } = this.session;
    const { setpoint } = this.memory;
    if (!feedback.stillness.isStill) return true;
    if (mode === undefined || setpoint === undefined) return false;
    // A crawl, or a jam, looks like rest.
    if (this.#isUnderWay && Math.abs(setpoint.position - position) <= this.toleranceSteps) {
      this.#isUnderWay = false;
      if (this.#isRun) this.#events.warn(RUN_ENDED);
    }
    return this.#isUnderWay || drivesOn(mode, setpoint);
  }

  /** In an unknown mode any data frame could be wrong, so only a reset can stop the motor. */
  async #haltUnknown(call: Call): Promise<void> {
    const { session } = this;
    try {
      await session.refresh(call);
      if (this.memory.mode === "none" || session.feedback.stillness.isStill) return;
    } catch (error) {
      if (!isAway(error) || this.memory.mode === "none") throw error;
    }
    await session.restart(undefined, call);
  }

  /** The setpoint that keeps the motor at its position, or lets it coast in the modes that cannot do so. */
  #standstill(mode: Mode): Setpoint {
    const { feedback } = this.session;
    const last = this.memory.setpoint;
    const limit = this.#usualLimit(mode);
    if (MODES[mode].controls !== "position") return { limit, drive: 0, position: 0 };
    const seen = feedback.motion?.position ?? 0;
    const goal = last?.position ?? seen;
    // An axis that rests near its goal keeps that goal, so that stops do not make the axis creep.
    const isThere = feedback.stillness.isStill && Math.abs(goal - seen) <= this.toleranceSteps;
    const position = isThere ? goal : clamp(feedback.position, Math.min(seen, goal), Math.max(seen, goal));
    return { limit, drive: last && last.drive > 0 ? last.drive : STANDSTILL_RPM, position };
  }

  /** The stop for old feedback, when a standstill at the last known position would be a move. */
  #blindStop(mode: Mode): Setpoint | undefined {
    const { controls, hasSpeed } = MODES[mode];
    const { setpoint } = this.memory;
    if (controls !== "position") return setpoint?.drive === 0 ? undefined : this.#standstill(mode);
    return setpoint && hasSpeed && this.#isUnderWay ? { ...setpoint, drive: 0 } : undefined;
  }
}
