import type { Call } from "../../common/call";
import { now } from "../../common/time";
import type { ReadCall, Reading } from "../drive";
import type { Forecast } from "./forecast";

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
