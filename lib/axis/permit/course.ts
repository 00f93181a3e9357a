import { now } from "../../common/time";
import type { Job } from "../commands/job";
import type { Coordinates } from "../coordinates/coordinates";
import { STEP_NOISE } from "../coordinates/scale";
import type { Drive, Motion, Reading } from "../drive";
import type { Executor } from "../motion/executor";
import type { MotorState } from "../procedures/procedure";
import type { AxisSettings } from "../settings";
import { type Span, spanAt } from "./condition";

export const ANYWHERE = spanAt(-Infinity, Infinity);

/** A drive may show the motion of a raw command only this long after the command is done. */
const RAW_START_MS = 500;

export interface CoursedAxis {
  readonly settings: AxisSettings;
  readonly drive: Drive;
  readonly coordinates: Coordinates;
  readonly executor: Executor;
  readonly monitor: { readonly reading: Reading | undefined };
}

/** Where an axis is, and where it may get to before it next rests. The permits of other axes are judged by that. */
export class Course {
  /** Covers every leg that the gate has admitted since the axis last rested, because a motor cannot turn round at once. */
  #claimed: Span | undefined;
  #claimant: Job | undefined;
  #heldUntil = 0;

  constructor(private readonly axis: CoursedAxis) {}

  /** Whether the gate has admitted a motion that has not come to rest. */
  get isClaimed(): boolean {
    return this.#claimed !== undefined;
  }

  get isHomed(): boolean {
    return this.axis.coordinates.reference.isHomed;
  }

  get isMoving(): boolean {
    return (
      this.isClaimed || (this.axis.monitor.reading?.moving ?? this.axis.coordinates.reference.mayHaveMoved)
    );
  }

  /** In units. Half a step is added, because a target is rounded to whole steps. */
  get tolerance(): number {
    const { drive, coordinates } = this.axis;
    return Math.abs(coordinates.scale.toUnits(drive.toleranceSteps + 0.5 + STEP_NOISE));
  }

  get position(): number | undefined {
    const count = this.axis.monitor.reading?.count ?? null;
    return count === null ? undefined : this.#positionAt(count);
  }

  /** A motion that someone else has started may go anywhere. */
  get span(): Span {
    const { position } = this;
    if (position === undefined || (this.isMoving && !this.#claimed)) return ANYWHERE;
    return spanAt(position, this.#claimed?.low ?? position, this.#claimed?.high ?? position);
  }

  /** The positions that a leg passes. Undefined for a leg that leaves a resting axis where it is. */
  spanOf(motion: Motion | null, { count, moving }: MotorState): Span | undefined {
    if (!motion) return undefined;
    const { coordinates, drive, settings } = this.axis;
    const end = motion.kind === "run" ? motion.speed * Infinity : "target" in motion ? motion.target : null;
    if (count === null || end === null) return ANYWHERE;
    if (!moving && Math.abs(end - count) <= drive.toleranceSteps) return undefined;
    const start = this.#positionAt(count);
    const span = spanAt(start, start + coordinates.scale.toUnits(end - count));
    const goesRound =
      settings.modulo !== null && (span.low < -this.tolerance || span.high >= settings.modulo);
    return goesRound ? ANYWHERE : span;
  }

  /** The claim counts from the gate on, so that two axes that start together see each other. */
  claim(job: Job, { low, high }: Span): void {
    const before = this.#claimed ?? (this.isMoving ? ANYWHERE : { low, high });
    this.#claimed = spanAt(low, high, before.low, before.high);
    this.#claimant = job;
    job.onEnd(() => {
      if (job.role !== "motion" && job.ending === "done") this.#heldUntil = now() + RAW_START_MS;
      this.update();
    });
  }

  /** The axis rests between two legs. */
  release(): void {
    this.#claimed = this.#claimant = undefined;
  }

  /** Releases the claim of a command that has been refused, or whose motion is over. */
  update(): void {
    const job = this.#claimant;
    if (!job) return;
    const { executor, monitor, coordinates } = this.axis;
    const isAboutToStart = (!job.ending && executor.motion?.job !== job) || now() < this.#heldUntil;
    const mayMove = coordinates.reference.mayHaveMoved || monitor.reading?.moving === true;
    if (!isAboutToStart && !executor.activity && !mayMove) this.release();
  }

  /** A rotary axis that rests just short of a whole turn is at 0. */
  #positionAt(count: number): number {
    const position = this.axis.coordinates.scale.toPosition(count);
    return (this.axis.settings.modulo ?? Infinity) - position <= this.tolerance ? 0 : position;
  }
}
