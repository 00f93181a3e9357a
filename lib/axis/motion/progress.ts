import { now } from "../../common/time";
import type { Reading, MotionProgress } from "../drive";

/** Tells from successive readings for how long an axis has rested, or has got nowhere. */
export class Progress implements MotionProgress {
  hasMoved = false;
  restMs = 0;
  stuckMs = 0;
  #count: number | null;
  #restingSince: number | undefined;
  #progressAt = now();
  /** The farthest that the axis has been from its target, and the nearest since then. */
  #farthest = 0;
  #nearest = Infinity;

  constructor(
    startCount: number | null,
    private readonly toleranceSteps: number,
    private readonly target: number | null = null,
  ) {
    this.#count = startCount;
  }

  see({ count, moving }: Reading): void {
    const time = now();
    const hasChanged =
      count !== null && this.#count !== null && Math.abs(count - this.#count) > this.toleranceSteps;
    if (hasChanged || this.#count === null) this.#count = count;
    if (hasChanged && this.#gainsGround(count)) this.#progressAt = time;
    this.hasMoved ||= moving || hasChanged;

    if (moving) this.#restingSince = undefined;
    else if (hasChanged || this.#restingSince === undefined) this.#restingSince = time;
    this.restMs = time - (this.#restingSince ?? time);
    this.stuckMs = time - this.#progressAt;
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
