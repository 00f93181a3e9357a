import { now } from "../../common/time";

/** The margins for a drive's clock, and for a frame's way to the drive. */
const SPEED_MARGIN = 1.5;
const LAG_MS = 5;

/** Where a motion has started from rest. A drive that restarts just before it takes the motion counts from 0 instead. */
export class Departure {
  readonly #time = now();

  /** `topSpeed` is in steps per second. */
  constructor(
    private readonly count: number,
    private readonly topSpeed: number,
  ) {}

  /** Whether the motor can have reached `count` from 0, but not from where it started. */
  showsRestart(count: number): boolean {
    const reach = 1 + (SPEED_MARGIN * this.topSpeed * (now() - this.#time + LAG_MS)) / 1000;
    return Math.abs(count) <= reach && Math.abs(count - this.count) > reach;
  }
}
