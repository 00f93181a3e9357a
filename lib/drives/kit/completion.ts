/** How the motions of a simple drive are judged, from nothing but its readings. */

import type { CompletionCheck, Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { limitAhead } from "./limit-switches";

/** A homing may rest on its switch for this long, and an inverter may take this long to magnetise its motor. */
export const LONG_PAUSE_MS = 1500;
/** A drive that has no flag for the end of its homing must have rested at its zero for this long. */
const HOMED_REST_MS = 300;
const SHORTEST_HOMING_MS = 50;
/** A servo may overshoot its target by what it covers in this time. */
const OVERSHOOT_S = 0.1;

export interface Start {
  readonly from: Reading;
  readonly direction: number;
  readonly toleranceSteps: number;
}

/** A drive's own flags may still be those of the last move, so only rest at the target counts. */
export function moveCheck(target: number, speed: number, start: Start): CompletionCheck {
  const { from, direction, toleranceSteps } = start;
  function supervise(reading: Reading): void {
    checkLimit(reading, start);
    // A motor that is under way may have to brake, or to overshoot and come back.
    if (from.moving) return;
    checkDirection(reading, start);
    if (direction * ((reading.count ?? NaN) - target) > 2 * toleranceSteps + Math.max(1, speed * OVERSHOOT_S))
      throw new MotionError(
        "DRIVE_FAULT",
        t`The drive has run past its target, so it was told to stop. Check its tuning, its unit of position, and in a profile each "wordOrder".`,
      );
  }
  return {
    arrived: ({ count, moving }) => !moving && Math.abs((count ?? NaN) - target) <= toleranceSteps,
    explain: (reading) => limitAhead(direction, reading),
    supervise,
  };
}

/** The motor must have started from rest, or have been running in the same direction. */
export function runCheck(start: Start): CompletionCheck {
  let hasMoved = false;
  return {
    pauseMs: start.from.count === null ? LONG_PAUSE_MS : undefined,
    supervise(reading) {
      hasMoved ||= reading.moving;
      checkLimit(reading, start);
      checkDirection(reading, start);
    },
    explain(reading) {
      const limit = limitAhead(start.direction, reading);
      if (limit || reading.faults.length > 0) return limit;
      return hasMoved ? (reading.count === null ? stoppedByItself() : undefined) : notStarted();
    },
  };
}

/** What a drive's homed flag has done since the start. One that only stands may be that of the last homing. */
export type HomedFlag = "off" | "stands" | "rose";

/** A homing ends at the count 0. */
export function homingCheck(
  toleranceSteps: number,
  flag: (() => HomedFlag) | undefined,
  startingMs: number,
): CompletionCheck {
  return {
    pauseMs: LONG_PAUSE_MS,
    arrived({ count, moving }, { hasMoved, restMs, unseenMs }) {
      if (moving || Math.abs(count ?? Infinity) > toleranceSteps) return false;
      if (!flag) return hasMoved && restMs >= HOMED_REST_MS;
      // A busy host or a slow line may have missed the whole homing.
      const mayHaveHomed = hasMoved || startingMs + unseenMs > SHORTEST_HOMING_MS;
      return flag() === "rose" || (flag() === "stands" && mayHaveHomed);
    },
  };
}

/** Some drives only wait at a limit switch, and would go on when it opens. */
function checkLimit(reading: Reading, { direction }: Start): void {
  const limit = reading.moving ? limitAhead(direction, reading) : undefined;
  if (limit) throw limit;
}

function checkDirection({ count, speed }: Reading, { from, direction, toleranceSteps }: Start): void {
  const way = count === null || from.count === null ? (speed ?? 0) : count - from.count;
  if (direction * way < -2 * toleranceSteps)
    throw new MotionError(
      "DRIVE_FAULT",
      t`The drive runs the wrong way, so it was told to stop. Check its settings for the direction, and the node's.`,
    );
}

function stoppedByItself(): MotionError {
  return new MotionError(
    "DRIVE_FAULT",
    t`The drive has stopped by itself. Check its keypad, its enable input, and its timeout for the line.`,
  );
}

function notStarted(): MotionError {
  return new MotionError(
    "REJECTED",
    t`The drive has taken the command, but has not started. Check that it is set to take its commands and its speed from the bus.`,
  );
}
