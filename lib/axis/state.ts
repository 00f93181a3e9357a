/** What the host has an axis do. docs/architecture.md has this table as a diagram. */

export type MotionState =
  | "idle"
  /** A leg is on its way to the drive. If the drive takes it only at rest, the axis is stopped first. */
  | "starting"
  | "running"
  /** The axis has arrived, but other axes of the same command have not. */
  | "waiting"
  /** The axis brakes, and keeps its motion for the resume. */
  | "pausing"
  | "paused"
  /** The axis follows a motion that a broadcast or another master has started. */
  | "external"
  | "stopping"
  /** The stop did not reach the drive, or was refused. The stop is sent again after the next reading. */
  | "stopPending";

export type MotionEvent =
  /** A motion has passed the gate. */
  | "admitted"
  /** The drive has taken a leg. */
  | "taken"
  /** A leg has ended, and there is another. */
  | "legEnded"
  /** The last leg has ended. */
  | "arrived"
  /** Every axis that the motion waited for is at rest. */
  | "finished"
  | "externalMotion"
  /** This axis, or another axis of the same command, has been paused. */
  | "pause"
  /** The pause has ended, and the leg is to be sent again. */
  | "resume"
  /** A stop, a failure, or the end of a jog. */
  | "stop"
  /** The motor is at rest, or the drive has received the stop and does not obey. */
  | "stopEnded"
  | "unreachable"
  | "reachable";

/** A new motion may replace whatever the axis does, but must wait for a stop. */
const OPEN = { admitted: "starting", externalMotion: "external", stop: "stopping" } as const;

export const TRANSITIONS: Readonly<Record<MotionState, Partial<Record<MotionEvent, MotionState>>>> = {
  idle: OPEN,
  starting: { ...OPEN, taken: "running", pause: "pausing" },
  running: { ...OPEN, legEnded: "starting", arrived: "waiting", pause: "pausing" },
  waiting: { ...OPEN, finished: "idle" },
  pausing: { stop: "stopping", stopEnded: "paused" },
  paused: { ...OPEN, resume: "starting" },
  external: { ...OPEN, finished: "idle" },
  stopping: { stop: "stopping", stopEnded: "idle", unreachable: "stopPending" },
  stopPending: { stop: "stopping", reachable: "stopping" },
};

/** Throws for an event that cannot come in that state, before the event has had any effect. */
export function nextState(state: MotionState, event: MotionEvent): MotionState {
  const next = TRANSITIONS[state][event];
  if (!next) throw new Error(`the event "${event}" came to an axis that is ${state}`);
  return next;
}
