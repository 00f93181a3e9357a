import type { CompletionCheck, Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { now } from "../../common/time";
import type { Counter } from "./counter";

/** A motion that was never seen may still have been: the drive gets this long to show it. */
const UNSEEN_REST_MS = 300;
/** How long a homing must rest to count as ended. It also stops at the switch, before it backs off. */
const HOMED_REST_MS = 300;
const HOMED_ON_SWITCH_REST_MS = 1500;
const HOMING_STALL_TIMEOUT_MS = 120_000;

function limitName(direction: number): "positiveLimit" | "negativeLimit" {
  return direction > 0 ? "positiveLimit" : "negativeLimit";
}

export function limitAhead(direction: number, { inputs, faults }: Reading): MotionError | undefined {
  if (direction === 0 || faults.length > 0 || !inputs[limitName(direction)]) return undefined;
  return new MotionError(
    "LIMIT_SWITCH",
    `The drive's ${limitName(direction)} switch bars the way. Move away from it.`,
  );
}

export interface Move {
  /** What the counter should read at the end. */
  readonly target: number;
  /** How far the axis has to go, if that is known. */
  readonly distance: number | undefined;
  readonly durationMs: number;
  readonly isAbsolute: boolean;
}

/** The end of a move rests on the done bit. The counter can only confirm it, or show that it came early. */
export function moveCheck(
  { target, distance, durationMs, isAbsolute }: Move,
  counter: Counter,
): CompletionCheck {
  const start = counter.value;
  const startedAt = now();
  const directions = distance === undefined ? [1, -1] : [Math.sign(distance)];
  const limit = (reading: Reading): MotionError | undefined =>
    directions.map((direction) => limitAhead(direction, reading)).find(Boolean);
  let firstLookMs: number | undefined;
  let wasMoving = false;
  let hasCounted = false;
  let lastCount = start;

  const hasEnded: CompletionCheck["arrived"] = (reading, { restMs }) => {
    firstLookMs ??= now() - startedAt;
    wasMoving ||= reading.moving;
    hasCounted ||= counter.value !== start;
    // The done bit is read before the count, and until motion has been seen it may be that of the last move.
    const isBitDoubtful = !wasMoving && counter.value !== lastCount;
    lastCount = counter.value;
    if (reading.moving || isBitDoubtful) return false;
    if (counter.value === target && (counter.isProven || target !== start))
      return counter.review(start, target, hasCounted);
    if (limit(reading)) return false;
    if (wasMoving) return counter.review(start, target, hasCounted);
    const couldBeMissed = !counter.isProven && durationMs <= firstLookMs;
    return couldBeMissed && restMs >= UNSEEN_REST_MS && counter.review(start, target, hasCounted);
  };
  return {
    arrived: (reading, seen) => {
      // A count that has just proved wrong must not go out with the result, so one more reading is taken.
      const arrived = hasEnded(reading, seen) && reading.count === counter.position;
      if (arrived && isAbsolute) counter.lastTarget = target;
      return arrived;
    },
    explain: limit,
    stallTimeoutMs: counter.isProven
      ? undefined
      : 3000 + 2 * (distance === undefined ? HOMING_STALL_TIMEOUT_MS : durationMs),
  };
}

/** Homing has no signal of its own: it has ended when the axis has moved, and has then stayed at rest. */
export function homingCheck(direction: number, counter: Counter): CompletionCheck {
  return {
    arrived: (reading, { hasMoved, restMs }) => {
      const neededMs = reading.inputs[limitName(direction)] ? HOMED_ON_SWITCH_REST_MS : HOMED_REST_MS;
      return hasMoved && restMs >= neededMs && !reading.inputs[limitName(-direction)];
    },
    explain: (reading) => limitAhead(-direction, reading),
    pauseMs: HOMED_ON_SWITCH_REST_MS + HOMED_REST_MS,
    stallTimeoutMs: counter.isProven ? undefined : HOMING_STALL_TIMEOUT_MS,
  };
}
