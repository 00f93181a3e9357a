import type { CompletionCheck, DriveEvents } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";

/** A motor makes its first steps within this time, unless it crawls. */
const COUNTING_MS = 200;

/** This memory outlasts a deploy. */
export interface CounterMemory {
  /** Whether the counter follows moves. Missing until a move has shown the answer. */
  follows?: boolean;
}

/**
 * Registers 39 and 40. The manual calls them the count of external pulses, and other clients read them as the
 * position. So they are believed until a move shows otherwise.
 */
export class Counter {
  /** The count as last read. */
  value = 0;
  /** Where the last successful move has left the axis, unless the axis has moved since. */
  lastTarget: number | undefined;

  constructor(
    private readonly memory: CounterMemory,
    private readonly events: DriveEvents,
  ) {}

  get position(): number | null {
    return this.memory.follows === false ? null : this.value;
  }

  get isProven(): boolean {
    return this.memory.follows === true;
  }

  /** Gives a check for a motion that needs the count on its way. The check throws if the count stands still. */
  insistOnCounting(speed: number | null): CompletionCheck["supervise"] {
    const start = this.value;
    const patienceMs = Math.max(COUNTING_MS, 3000 / (speed ?? Infinity));
    return ({ moving }, { elapsedMs }) => {
      if (this.isProven || this.value !== start || !moving || elapsedMs < patienceMs) return;
      throw new MotionError(
        "UNSUPPORTED",
        t`The drive's counter does not follow its moves, so the input has no position.`,
      );
    };
  }

  /**
   * Learns from a move that the drive calls ended. False if the counter shows that it ended early.
   * `hasCounted` is whether the counter was seen to change on the way.
   */
  review(start: number, target: number, hasCounted: boolean): boolean {
    const { value } = this;
    if (value === target) {
      if (value !== start) this.memory.follows = true;
      return true;
    }
    if (this.memory.follows === false) return true;
    if ((value === 0 && hasCounted) || value === ((target - start) | 0)) {
      this.events.restarted(undefined, "untraced");
      return false;
    }
    if (((value - start) | 0) * ((target - value) | 0) > 0 || (this.isProven && value === start))
      return false;
    this.events.warn(
      t`The drive's counter does not follow its moves, so the position is reported as unknown.`,
    );
    this.memory.follows = false;
    return true;
  }
}
