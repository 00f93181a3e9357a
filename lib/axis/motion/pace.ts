import type { Call } from "../../common/call";
import { now } from "../../common/time";
import type { ReadCall, Reading } from "../drive";

/** How often an axis is read while a message waits for the axis to come to rest. */
export const FOLLOW_MS = 10;
/** The longest interval for any other motion, and for the count of a motion that is followed by its status. */
const WATCH_MS = 100;
/** This near to the expected end, a reading is always pending, so that the serial line knows of the end. */
const CLOSE_MS = 2 * FOLLOW_MS;
/** A move that is overdue by this long is followed like any other move. */
const OVERDUE_MS = 60;

export interface PaceOptions {
  readonly pollMs: number;
  readonly forecast: Forecast;
  /** Whether a message waits for an end that only readings show. */
  readonly isAwaited: boolean;
  /** The end that the drive predicts. Missing if the drive predicts none, or if the host ends the leg. */
  readonly endsAt: number | undefined;
}

/** Says when and how the readings of one leg are taken. */
export class Pace {
  #endsAt: number | undefined;
  #wasTooEarly = false;

  constructor(private readonly options: PaceOptions) {
    const { endsAt, forecast } = options;
    this.#endsAt = endsAt !== undefined && Number.isFinite(endsAt) ? endsAt + forecast.delayMs : undefined;
  }

  /** The time from the last reading to the next. */
  get intervalMs(): number {
    const { isAwaited, pollMs } = this.options;
    if (Math.abs(now() - (this.#endsAt ?? Infinity)) < CLOSE_MS) return 1;
    return isAwaited ? FOLLOW_MS : Math.min(pollMs, WATCH_MS);
  }

  next({ signal }: Call): ReadCall {
    const endsAt = this.#endsAt;
    const time = now();
    if (endsAt === undefined) return { priority: "follow", signal };
    return {
      priority: "follow",
      signal,
      endsAt: time < endsAt + OVERDUE_MS ? endsAt : undefined,
      countSince: time - Math.min(this.options.pollMs, WATCH_MS),
    };
  }

  see({ moving }: Reading): void {
    this.#wasTooEarly ||= moving && now() > (this.#endsAt ?? Infinity);
  }

  /** Forgets the expected end, because the speed has been changed on the way. */
  forget(): void {
    this.#endsAt = undefined;
  }

  arrive(): void {
    if (this.#endsAt === undefined) return;
    const hasEndedBefore = now() < this.#endsAt - CLOSE_MS / 2;
    this.options.forecast.learn(this.#wasTooEarly ? "tooEarly" : hasEndedBefore ? "tooLate" : "inTime");
  }
}

/** After a reading that came too early, the delay grows by this step. The step doubles for each such move in a row. */
const STEP_MS = 1;
const FIRST_DELAY_MS = 3;
const LONGEST_DELAY_MS = 100;
/** The share of the delay that is kept if a move had ended by the timed reading, or even by an earlier reading. */
const KEPT = { inTime: 0.99, tooLate: 0.5 };

type Verdict = "tooEarly" | keyof typeof KEPT;

/**
 * Learns how much later a drive's moves end than their speed and ramps predict. An early reading costs a whole
 * exchange, and a late reading costs only its lateness, so the delay settles where few readings are early.
 */
export class Forecast {
  delayMs = FIRST_DELAY_MS;
  #stepMs = STEP_MS;

  learn(verdict: Verdict): void {
    const delayMs = verdict === "tooEarly" ? this.delayMs + this.#stepMs : this.delayMs * KEPT[verdict];
    this.delayMs = Math.min(delayMs, LONGEST_DELAY_MS);
    this.#stepMs = verdict === "tooEarly" ? Math.min(2 * this.#stepMs, LONGEST_DELAY_MS) : STEP_MS;
  }
}
