import { now } from "../../common/time";
import type { MotionProgress, Reading } from "../drive";

/**
 * Works out from successive readings how long an axis has rested, or has made no progress. A reading is taken at some
 * time between request and reply, so a span counts from its first reply to its last request.
 */
export class Progress implements MotionProgress {
  hasMoved = false;
  restMs = 0;
  stuckMs = 0;
  elapsedMs = 0;
  unseenMs = 0;
  readonly #startedAt = now();
  askedAt = this.#startedAt;
  #count: number | null;
  #restingSince: number | undefined;
  #progressAt = this.#startedAt;
  /** The farthest that the axis has been from its target, and the nearest that it has come since then. */
  #farthest = 0;
  #nearest = Infinity;

  constructor(
    startCount: number | null,
    private readonly toleranceSteps: number,
    private readonly target: number | null = null,
  ) {
    this.#count = startCount;
  }

  see({ count, moving }: Reading, askedAt: number): void {
    const time = now();
    const hasChanged =
      count !== null && this.#count !== null && Math.abs(count - this.#count) > this.toleranceSteps;
    if (hasChanged || this.#count === null) this.#count = count;
    if (hasChanged && this.#gainsGround(count)) this.#progressAt = time;
    this.hasMoved ||= moving || hasChanged;

    if (moving) this.#restingSince = undefined;
    else if (hasChanged || this.#restingSince === undefined) this.#restingSince = time;
    this.restMs = Math.max(0, askedAt - (this.#restingSince ?? time));
    this.stuckMs = Math.max(0, askedAt - this.#progressAt);
    this.elapsedMs = askedAt - this.#startedAt;
    this.unseenMs = Math.max(this.unseenMs, time - this.askedAt);
    this.askedAt = askedAt;
  }

  /** Braking carries an axis away from a new target at first. Hunting around the target is no progress. */
  #gainsGround(count: number): boolean {
    if (this.target === null) return true;
    const distance = Math.abs(count - this.target);
    if (distance <= this.#farthest && distance >= this.#nearest) return false;
    this.#farthest = Math.max(this.#farthest, distance);
    this.#nearest = distance;
    return true;
  }
}
