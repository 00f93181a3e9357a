/** Who goes first on a bus, most urgent first. `follow` is the poll of an axis in motion. */
export const PRIORITIES = ["stop", "command", "follow", "poll", "scan"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** Travels with every request from an axis down to its bus. */
export interface Call {
  readonly priority: Priority;
  /** Once this is aborted, nothing more is sent for the call, and it rejects with the signal's reason. */
  readonly signal?: AbortSignal;
}

/** The reason given to an aborted signal. Nobody is shown it, so one object spares the stack traces. */
export const CANCELLED = new Error("The call was cancelled.");
