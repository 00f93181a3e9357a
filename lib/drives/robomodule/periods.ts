import { clamp } from "../../common/numbers";
import { MAX_FEEDBACK_MS } from "../../protocols/robomodule/frames";
import type { RoboSettings } from "./settings";

export interface Periods {
  readonly motionMs: number;
  readonly ioMs: number;
  /** The share of the bus that feedback takes, if every drive reports at these periods. */
  readonly load: number;
}

/** Above this load the bus or its adapter drops frames, and commands wait. */
export const MAX_LOAD = 0.95;
const USUAL_LOAD = 0.5;
const FASTEST_MOTION_MS = 10;
/** Motion frames for each frame with the inputs. */
const IO_RATIO = 5;

export function periodsFor(
  { feedbackMs, ioFeedbackMs }: RoboSettings,
  drives: number,
  frameMs: number,
): Periods {
  const roundMs = drives * frameMs;
  const fittingMs = Math.ceil((roundMs * (1 + 1 / IO_RATIO)) / USUAL_LOAD);
  const usualMs = clamp(fittingMs, FASTEST_MOTION_MS, MAX_FEEDBACK_MS);
  const motionMs = feedbackMs ?? usualMs;
  const ioMs = ioFeedbackMs ?? Math.min(IO_RATIO * usualMs, MAX_FEEDBACK_MS);
  return { motionMs, ioMs, load: roundMs / motionMs + (ioMs === 0 ? 0 : roundMs / ioMs) };
}
