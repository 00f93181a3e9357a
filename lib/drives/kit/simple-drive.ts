import {
  type Action,
  type Capabilities,
  type CompletionCheck,
  directionOf,
  type Drive,
  type DriveEvents,
  type HaltKind,
  type Motion,
  type PreparedMotion,
  type ReadCall,
  type Reading,
  type Travel,
} from "../../axis/drive";
import type { Command } from "../../common/arguments";
import type { Call } from "../../common/call";
import { hasCode, invalid, unsupported } from "../../common/errors";
import { INT32_MAX, INT32_MIN } from "../../common/numbers";
import { t } from "../../common/text";
import { now } from "../../common/time";
import { type Ramps, reach, travelMs } from "../../common/trapezoid";
import { notOfThisDrive } from "./commands";
import { homingCheck, moveCheck, runCheck } from "./completion";
import { limitAhead } from "./limit-switches";

/** What a simple drive is told to do, in steps. Only the speed of a run has a sign. */
export type Move = { readonly ramps: Ramps } & (
  | { readonly kind: "moveTo"; readonly target: number; readonly speed: number }
  | { readonly kind: "moveBy"; readonly distance: number; readonly speed: number }
  /** With `isChange` the drive runs that way already, and only its speed is new. */
  | { readonly kind: "run"; readonly speed: number; readonly isChange: boolean }
  | { readonly kind: "home" }
);

/** The moves that a drive takes. The kit makes the others out of these. */
export interface Repertoire {
  readonly moveTo?: boolean;
  readonly moveBy?: boolean;
  /** The directions in which the drive can run, as 1 and -1. */
  readonly run?: readonly number[];
  /** Whether a move may replace a move that is under way. */
  readonly replacesMoves?: boolean;
}

/** The motion that the drive was last given. Its direction is 0 if the motor may be going either way. */
interface UnderWay {
  readonly move: Move;
  readonly direction: number;
}

const TRIES = 3;
/** A drive that cannot run is sent this far, and further again when it is halfway there. */
const FAR_STEPS = 2 ** 30;

/** A drive that gives `take`, `move` and `halt`, and says how it leaves its bus. All else has a default. */
export abstract class SimpleDrive implements Drive {
  abstract readonly capabilities: Capabilities;
  abstract readonly speedRange: readonly [min: number, max: number];
  readonly countRange = [INT32_MIN, INT32_MAX] as const;
  toleranceSteps = 0;
  readonly isAbsolute: boolean = false;
  readonly readReach: Drive["readReach"];
  #underWay: UnderWay | undefined;
  #last: Reading | undefined;

  constructor(
    protected readonly events: DriveEvents,
    private readonly repertoire: Repertoire,
  ) {
    if (repertoire.moveTo && repertoire.replacesMoves)
      this.readReach = (_, asked) => {
        // A drive that has only one ramp brakes by that one.
        const { acceleration, deceleration = acceleration } = { ...this.ownRamps, ...asked };
        return Promise.resolve((from, speed, seconds) =>
          reach(from, speed, seconds, { acceleration, deceleration }),
        );
      };
  }

  /** Takes a reading. A count at rest must be the last one: read after the motion flag, or exactly at the target. */
  protected abstract take(call: ReadCall): Promise<Reading>;
  /** Starts a move. The frame that starts it must not be sent again after a lost reply: the kit decides that. */
  protected abstract move(move: Move, call: Call): Promise<void>;
  protected abstract stop(kind: HaltKind, call: Call): Promise<void>;
  abstract haltAtExit(): void;
  abstract close(): Promise<void>;

  /** Throws for a move that the drive cannot take. */
  protected check?(move: Move): void;
  /** Writes what a move needs before its start. The starts of the axes of one command then go back to back. */
  protected load?(call: Call, move: Move): Promise<void>;
  speedUpTo?(speed: number): number;

  /** The speed of a move that names none, if the drive has one. */
  protected get ownSpeed(): number | undefined {
    return undefined;
  }

  /** The ramps of a motion that names none, as far as they are known. */
  protected get ownRamps(): Ramps {
    return {};
  }

  /** When the drive got the move that it has just confirmed, if that was well after the start of `move`. */
  protected get movedAt(): number | undefined {
    return undefined;
  }

  /** Whether `take` would report a restart. If not, a count that drops to 0 for no reason is taken for one. */
  protected get seesRestarts(): boolean {
    return false;
  }

  async read(call: ReadCall): Promise<Reading> {
    const reading = await this.take(call);
    const [last, move] = [this.#last, this.#underWay?.move];
    this.#last = reading;
    if (!last || reading.count === null || this.isAbsolute) return reading;
    const mayEndAtZero = move?.kind === "home" || (move?.kind === "moveTo" && move.target === 0);
    const hasDropped =
      reading.count === 0 && !reading.moving && Math.abs(last.count ?? 0) > this.toleranceSteps;
    if (hasDropped && !mayEndAtZero && !this.seesRestarts) this.noteRestart();
    else if (last.enabled && !reading.enabled && reading.faults.length === 0)
      this.events.countLost(t`The motor was released.`);
    return reading;
  }

  prepare(motion: Motion, reading: Reading): PreparedMotion {
    if (motion.kind === "own") throw notOfThisDrive(motion.name);
    const direction = directionOf(motion, reading);
    const limit = limitAhead(direction, reading);
    if (limit) throw limit;
    const move = this.#moveFor(motion, reading);
    const { deceleration = Infinity } = this.#underWay?.move.ramps ?? {};
    this.check?.(move);
    return {
      needsRest: !this.#takesOnTheWay(motion, move, direction),
      brakesLater: (move.ramps.deceleration ?? Infinity) < deceleration,
      load: async (from, call) => this.load?.(call, this.#moveFor(motion, from)),
      start: (from, call) => this.#start(motion, from, call),
    };
  }

  halt(kind: HaltKind, call: Call): Promise<void> {
    this.#underWay = undefined;
    return this.stop(kind, call);
  }

  act({ name }: Command): Action {
    throw notOfThisDrive(name);
  }

  readOwnSpeed(): Promise<number> {
    return Promise.resolve().then(() => this.#speedOf(null));
  }

  readOwnRamps(): Promise<Ramps> {
    return Promise.resolve(this.ownRamps);
  }

  /** A restart shows as a count of 0, so an axis that rests there cannot be recognised. */
  mark({ count }: Reading, _: Call): Promise<number | undefined> {
    return Promise.resolve(count === 0 ? undefined : 0);
  }

  recognises(_mark: number, { count }: Reading, _: Call): Promise<boolean> {
    return Promise.resolve(count !== 0);
  }

  forget(): void {
    this.#underWay = undefined;
  }

  /** Judges a homing that has just been started, which took `startingMs`. */
  protected homingCheck(startingMs: number): CompletionCheck {
    return homingCheck(this.toleranceSteps, undefined, startingMs);
  }

  protected noteRestart(): void {
    this.#last = undefined;
    this.forget();
    this.events.restarted();
  }

  #speedOf(asked: number | null): number {
    const speed = asked ?? this.ownSpeed;
    if (speed === undefined)
      throw invalid(t`This drive has no speed of its own. Give the move or the node a <speed>.`);
    return Math.sign(speed) * (this.speedUpTo?.(Math.abs(speed)) ?? Math.abs(speed));
  }

  #moveFor(motion: Exclude<Motion, { kind: "own" }>, from: Reading): Move {
    const { moveTo, moveBy, run = [] } = this.repertoire;
    const ramps = { ...this.ownRamps, ...motion.ramps };
    if (motion.kind === "home") return { kind: "home", ramps };
    const [speed, direction] = [this.#speedOf(motion.speed), directionOf(motion, from)];
    if (motion.kind === "run" && run.includes(direction))
      return { kind: "run", speed, ramps, isChange: from.moving && this.#runs(direction) };
    if (from.count === null) throw unsupported(motion.kind, t`This drive cannot run in that direction.`);
    const distance = motion.kind === "run" ? direction * FAR_STEPS : (motion.target ?? NaN) - from.count;
    const isPastEnd = motion.kind === "run" || (motion.kind === "moveBy" && motion.isPastEnd);
    return moveTo && !(isPastEnd && moveBy)
      ? { kind: "moveTo", target: from.count + distance, speed: Math.abs(speed), ramps }
      : { kind: "moveBy", distance, speed: Math.abs(speed), ramps };
  }

  #runs(direction: number): boolean {
    return this.#underWay?.move.kind === "run" && this.#underWay.direction === direction;
  }

  /** A run turns round at rest, so that any motion against it is a fault. A distance is known only from rest. */
  #takesOnTheWay(motion: Motion, move: Move, direction: number): boolean {
    const before = this.#underWay;
    if (move.kind === "run") return this.#runs(direction);
    if (!this.repertoire.replacesMoves || !before?.move.kind.startsWith("move")) return false;
    return motion.kind === "run" ? before.direction === direction : move.kind === "moveTo";
  }

  async #start(
    motion: Exclude<Motion, { kind: "own" }>,
    from: Reading,
    call: Call,
  ): Promise<CompletionCheck> {
    const { toleranceSteps } = this;
    const [move, direction] = [this.#moveFor(motion, from), directionOf(motion, from)];
    const start = { from, direction, toleranceSteps };
    if (direction === 0 && !from.moving && motion.kind !== "home")
      return moveCheck(from.count ?? NaN, 0, start);
    const isOneWay = !from.moving || this.#underWay?.direction === direction;
    const underWay = (this.#underWay = { move, direction: isOneWay ? direction : 0 });
    const sentAt = now();
    await this.#send(move, motion.kind === "run" || move.kind !== "moveBy", call);
    if (motion.kind === "home" || move.kind === "home") return this.homingCheck(now() - sentAt);
    if (motion.kind === "run") return this.#steered(runCheck(start), motion, from, underWay);
    const target = motion.target ?? NaN;
    const endsAt = from.moving
      ? undefined
      : (this.movedAt ?? sentAt) + travelMs(target - (from.count ?? 0), move.speed, move.ramps);
    return this.#steered({ ...moveCheck(target, move.speed, start), endsAt }, motion, from, underWay);
  }

  /** Lets a motion take a new speed on the way, if the drive allows that, and keeps a run by far moves going. */
  #steered(check: CompletionCheck, first: Travel, from: Reading, underWay: UnderWay): CompletionCheck {
    if (!this.#takesOnTheWay(first, underWay.move, underWay.direction)) return check;
    let [motion, sentFrom, reading] = [first, from, from];
    const sendAgain = async (call: Call): Promise<void> => {
      // A raw command may have ended the motion, which must then not start again.
      if (this.#underWay !== underWay) return;
      sentFrom = reading;
      const move = this.#moveFor(motion, reading);
      await this.load?.(call, move);
      if (this.#underWay === underWay) await this.#send(move, true, call);
    };
    return {
      ...check,
      async supervise(latest, seen, call) {
        reading = latest;
        await check.supervise?.(reading, seen, call);
        const isHalfway = Math.abs((reading.count ?? 0) - (sentFrom.count ?? 0)) > FAR_STEPS / 2;
        if (isHalfway && reading.moving && motion.kind === "run") await sendAgain(call);
      },
      changeSpeed(speed, call) {
        motion = { ...motion, speed: motion.kind === "run" ? Math.sign(motion.speed) * speed : speed };
        return sendAgain(call);
      },
    };
  }

  /** After a lost reply the drive may have taken the move, or have restarted with another zero. A reading tells. */
  async #send(move: Move, isRepeatable: boolean, call: Call): Promise<void> {
    const before = this.#last;
    for (let tries = isRepeatable ? TRIES : 1; ; tries--) {
      try {
        await this.move(move, call);
        return;
      } catch (error) {
        if (!hasCode(error, "NO_REPLY")) throw error;
        const { moving, count } = await this.read(call);
        call.signal?.throwIfCancelled();
        const hasMoved = moving || Math.abs((count ?? 0) - (before?.count ?? 0)) > this.toleranceSteps;
        if (hasMoved && before?.moving === false) return;
        if (tries === 1) throw error;
      }
    }
  }
}
