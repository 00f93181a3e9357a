import type { CancelSignal } from "./cancellation";

/** Who goes first on a bus, most urgent first. `start` is for axes that start together, and `follow` polls one in motion. */
export const PRIORITIES = ["stop", "start", "command", "follow", "poll", "scan"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** Travels with every request from an axis down to its bus. */
export interface Call {
  readonly priority: Priority;
  /** Once this is cancelled, nothing more is sent for the call, and it rejects with `CANCELLED`. */
  readonly signal?: CancelSignal;
  /** For a reading: when the motion is expected to end. A serial line is kept free, so that the drive is asked just then. */
  readonly endsAt?: number;
}
