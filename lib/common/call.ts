import type { CancelSignal } from "./cancellation";

/** The priorities on a bus, most urgent first. `start` starts axes together, and `follow` polls a moving axis. */
export const PRIORITIES = ["stop", "start", "command", "follow", "poll", "scan"] as const;
export type Priority = (typeof PRIORITIES)[number];

/** Travels with every request from an axis down to its bus. */
export interface Call {
  readonly priority: Priority;
  /** Once the signal is cancelled, nothing more is sent for the call, and the call rejects with `CANCELLED`. */
  readonly signal?: CancelSignal;
  /** When the motion is expected to end. A serial line is kept free, so that this reading is taken just then. */
  readonly endsAt?: number;
}
