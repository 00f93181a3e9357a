import {
  type CompletionCheck,
  directionOf,
  type DriveEvents,
  type PreparedMotion,
  type Reading,
} from "../../axis/drive";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { StatusReply } from "../../protocols/vsmd/reply";
import type { Instruction } from "../../protocols/vsmd/request";
import { isSet } from "../../protocols/vsmd/status";
import type { VsmdMotion } from "./capabilities";
import { homingCheck, limitAhead, moveCheck, parkingOf, shakingCheck } from "./completion";
import type { VsmdConfig } from "./config";
import { edgeActionsIn } from "./edge-actions";
import { endOf, motionInstructions, sequenceOf, speedOf, START_HOMING, type Suspected } from "./instructions";
import type { VsmdLine } from "./line";
import { directionCheck, SpeedCheck } from "./speed-check";

interface MovedDrive {
  sequences: Suspected;
  readonly config: VsmdConfig;
  readonly events: DriveEvents;
  expect(motion: VsmdMotion, speed: number | null): void;
}

export class VsmdMotions {
  readonly #speedCheck: SpeedCheck;

  constructor(
    private readonly line: VsmdLine,
    private readonly drive: MovedDrive,
  ) {
    this.#speedCheck = new SpeedCheck(drive.events);
  }

  async prepare(motion: VsmdMotion, reading: Reading, call: Call): Promise<PreparedMotion> {
    const { drive } = this;
    const { config } = drive;
    const asked = speedOf(motion);
    const sequence = sequenceOf(motion);
    const own =
      asked !== null || config.speed.isOverridden ? await config.speed.ownBefore(asked, call) : null;
    const speed = sequence ? null : (asked ?? (own === null ? null : Math.abs(own)));
    const instructions = motionInstructions(motion, speed);
    const ramps = await config.borrowed.rampsFor(motion.ramps, call);
    const isPastEnd = motion.kind === "moveBy" && motion.isPastEnd === true;

    const travelLimit =
      isPastEnd &&
      Object.entries(await config.get(call)).find(([name, value]) => /^(spl|sml)$/.test(name) && value);
    if (travelLimit) {
      const message = t`The move would pass the end of the drive's count, and so shift its travel limit "${travelLimit[0]}". Set that to 0.`;
      throw new MotionError("OUT_OF_RANGE", message);
    }
    if (motion.kind === "home" && (await config.get(call)).zmd === 0) {
      throw new MotionError(
        "UNSUPPORTED",
        t`Homing is turned off in the drive. Set "zmd" and the other homing parameters.`,
      );
    }
    const actions = "watch" in motion ? edgeActionsIn(await config.get(call)) : [];
    const zeroing = "watch" in motion && motion.watch === "measure" && actions.find(({ zeroes }) => zeroes);
    if (zeroing) {
      throw new MotionError(
        "UNSUPPORTED",
        t`The edge action "${zeroing.parameter}" could set the count to 0 on the way. Choose one that leaves the count alone.`,
      );
    }
    const limit = config.known && limitAhead(directionOf(motion, reading), reading, config.known);
    if (limit) throw limit;
    const couldUndoEdge =
      motion.kind === "moveTo" &&
      motion.isProvisional === true &&
      edgeActionsIn(config.known ?? {}).length > 0;
    let lines = instructions;
    return {
      zeroesOnTheWay: motion.kind === "home" && config.known?.zmd !== 1,
      cannotResume: sequence !== undefined,
      needsRest: sequence !== undefined || drive.sequences !== "none" || couldUndoEdge || isPastEnd,
      brakesLater: config.brakesLater(ramps),
      load: async (from, loadCall) => {
        if (sequence) await config.speed.restore(loadCall);
        // A sequence that rests on its way looks like one that has ended.
        if (drive.sequences !== "none" && drive.sequences !== "any")
          await this.#order(endOf(drive.sequences), loadCall);
        await config.useRamps(ramps, (instruction) => this.#order(instruction, loadCall));
        if (isPastEnd) lines = await this.#fromZero(motion, speed, from, loadCall);
      },
      start: async (from, startCall) => {
        drive.expect(motion, speed);
        this.#speedCheck.expect(speed);
        if (motion.kind === "home") return this.#home(startCall);
        const replies: StatusReply[] = [];
        for (const instruction of lines) replies.push(await this.#order(instruction, startCall));
        if (own !== null && speed === own) config.speed.noteOwnSent(own);
        if (motion.kind === "shake")
          return { ...shakingCheck(replies, motion.values), finish: this.#endSequence };
        return { ...this.#travelCheck(motion, from), endsAt: this.#endOf(motion, from, speed) };
      },
    };
  }

  /** The manual does not say that a move can pass the end of the count, so the count starts anew where the motor rests. */
  async #fromZero(
    motion: Extract<VsmdMotion, { kind: "moveBy" }>,
    speed: number | null,
    from: Reading,
    call: Call,
  ): Promise<Instruction[]> {
    const { events } = this.drive;
    const { position } = await this.line.send({ verb: "sts" }, call);
    call.signal?.throwIfCancelled();
    try {
      // The priority is that of a stop, so that no stop leaves it unknown whether the count has changed.
      await this.#order({ verb: "org", value: 0 }, { priority: "stop" });
    } catch (error) {
      events.countLost(t`The drive did not confirm its new count.`, "untraced");
      throw error;
    }
    events.countLowered(position);
    return motionInstructions({ ...motion, target: (motion.target ?? NaN) - (from.count ?? NaN) }, speed);
  }

  /**
   * A short homing may fall between two readings. If its flag is stale too, only the count can show its end, so
   * an axis that stands where the homing ends first steps aside.
   */
  async #home(call: Call): Promise<CompletionCheck> {
    const { config } = this.drive;
    const actual = await config.get(call);
    const band = config.deadBandSteps;
    const cleared = await this.#order(endOf("zero"), call);
    const start = async (startCall: Call): Promise<CompletionCheck> => {
      const replies = [cleared, await this.#order(START_HOMING, startCall)];
      return { ...homingCheck(replies, actual, band), finish: this.#endSequence };
    };
    const isBlind =
      isSet(cleared.bits, "homingDone") && Math.abs(cleared.position - parkingOf(actual)) <= band;
    if (!isBlind) return start(call);
    const aside = parkingOf(actual) + (Number(actual.zsd) > 0 ? -1 : 1) * (2 * band + 1);
    await this.#order({ verb: "pos", value: aside }, call);
    return { ...moveCheck(aside, config), finish: (_, finishCall) => start(finishCall) };
  }

  /** When a motion that has just been sent should end. */
  #endOf(motion: VsmdMotion, { moving, count }: Reading, speed: number | null): number | undefined {
    if (moving || count === null || !("target" in motion) || motion.target === null) return undefined;
    const ms = this.drive.config.travelMs(motion.target - count, speed);
    return ms === undefined ? undefined : this.line.askedAt + ms;
  }

  #travelCheck(motion: Extract<VsmdMotion, { speed: unknown }>, from: Reading): CompletionCheck {
    const { config } = this.drive;
    const move = motion.kind === "run" ? undefined : moveCheck(motion.target ?? NaN, config);
    const checkDirection =
      motion.kind === "run" ? directionCheck(motion.speed, from, config.known ?? {}) : undefined;
    return {
      arrived: move?.arrived,
      supervise: (reading, seen, call) => {
        checkDirection?.(reading, seen.askedAt);
        this.#speedCheck.see(reading, seen.askedAt);
        return move?.supervise?.(reading, seen, call);
      },
      changeSpeed: (speed, call) => {
        const rounded = Number(speed.toFixed(2));
        this.#speedCheck.expect(rounded);
        return config.speed.write(motion.kind === "run" ? Math.sign(motion.speed) * rounded : rounded, call);
      },
      edgeStop: (reading) => {
        const actual = config.known ?? {};
        const [only, other] = edgeActionsIn(actual).filter(({ stops }) => stops);
        // Another master could have stopped the motor too, so no further move may depend on this guess.
        const isCertain =
          motion.watch === "stop" &&
          only &&
          !other &&
          !limitAhead(directionOf(motion, reading), reading, actual);
        return isCertain ? { name: only.terminal, level: only.level } : undefined;
      },
      investigate: async (reading, call) =>
        limitAhead(directionOf(motion, reading), reading, await config.get(call)),
    };
  }

  readonly #endSequence = (): Promise<undefined> => {
    this.drive.sequences = "none";
    return Promise.resolve(undefined);
  };

  /** The end of a sequence is sent in case there is one, so its refusal means nothing. */
  #order(instruction: Instruction, call: Call): Promise<StatusReply> {
    const advice = t`Check that this model can do it, and the drive's parameters.`;
    return instruction.value === "stop"
      ? this.line.send(instruction, call)
      : this.line.order(instruction, advice, call);
  }
}
