import type { CompletionCheck, Reading } from "../../axis/drive";
import type { MotionError } from "../../common/errors";
import { limitAhead } from "../kit/limit-switches";
import type { Counter } from "./counter";

/** A move may have run unseen, so the drive gets this long to show any motion. */
const UNSEEN_REST_MS = 300;
/** The stall timeout for an unknown distance, on a drive whose counter tells nothing. */
export const BLIND_STALL_TIMEOUT_MS = 120_000;

export interface Move {
  /** What the counter should read at the end. */
  readonly target: number;
  /** How far the axis has to go, if that is known. */
  readonly distance: number | undefined;
  readonly durationMs: number;
  readonly isAbsolute: boolean;
}

/** The done bit decides when a move has ended. The counter can only confirm the end, or show that it came early. */
export function moveCheck(
  { target, distance, durationMs, isAbsolute }: Move,
  counter: Counter,
): CompletionCheck {
  const start = counter.value;
  const directions = distance === undefined ? [1, -1] : [Math.sign(distance)];
  const limit = (reading: Reading): MotionError | undefined =>
    directions.map((direction) => limitAhead(direction, reading)).find(Boolean);
  let wasMoving = false;
  let hasCounted = false;
  let lastCount = start;

  const hasEnded: CompletionCheck["arrived"] = (reading, { restMs, unseenMs }) => {
    wasMoving ||= reading.moving;
    hasCounted ||= counter.value !== start;
    // The done bit is read before the count, and until motion has been seen the bit may be the last move's.
    const mayBeOldBit = !wasMoving && counter.value !== lastCount;
    lastCount = counter.value;
    if (reading.moving || mayBeOldBit) return false;
    if (counter.value === target && (counter.isProven || target !== start))
      return counter.review(start, target, hasCounted);
    if (limit(reading)) return false;
    if (wasMoving) return counter.review(start, target, hasCounted);
    const couldBeMissed = !counter.isProven && durationMs <= unseenMs;
    return couldBeMissed && restMs >= UNSEEN_REST_MS && counter.review(start, target, hasCounted);
  };
  return {
    arrived: (reading, seen) => {
      // A count that has just proved wrong must not go out with the result, so one more reading is taken.
      const arrived = hasEnded(reading, seen) && (reading.count === null) === (counter.position === null);
      if (arrived && isAbsolute) counter.lastTarget = target;
      return arrived;
    },
    explain: limit,
    stallTimeoutMs: counter.isProven
      ? undefined
      : 3000 + 2 * (distance === undefined ? BLIND_STALL_TIMEOUT_MS : durationMs),
  };
}
