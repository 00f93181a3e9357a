/** Who goes first on a bus, most urgent first. `start` is for axes that start together, and `follow` polls one in motion. */
export const PRIORITIES = ["stop", "start", "command", "follow", "poll", "scan"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** Travels with every request from an axis down to its bus. */
export interface Call {
  readonly priority: Priority;
  /** Once this is aborted, nothing more is sent for the call, and it rejects with the signal's reason. */
  readonly signal?: AbortSignal;
  /** For a reading: when the motion is expected to end. A serial line is kept free, so that the drive is asked just then. */
  readonly endsAt?: number;
}

/** The reason given to an aborted signal. Nobody is shown it, so one object spares the stack traces. */
export const CANCELLED = new Error("The call was cancelled.");
