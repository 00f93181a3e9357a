import { laggedAt, lastLagMs } from "./lag";
import { now, Timer } from "./time";

/** The grace after a lag of the host: time to read what has arrived, and time to ask a drive anew and see it at rest. */
const READ_MS = 20;
export const ASK_MS = 500;
/** How long a closing node waits for its device. Node-RED gives a node 15 s to close. */
export const CLOSE_MS = 5000;
/** The extensions are limited, so that an overloaded host still detects the silence. */
const MAX_EXTENSIONS = 4;

/**
 * A timer for concluding something from silence. Node.js runs timers before it reads, so a deadline lets Node.js read
 * first. After a lag, the deadline also waits until the host has caught up, for `graceMs` at most.
 */
export class Deadline {
  readonly #timer = new Timer();

  get pending(): boolean {
    return this.#timer.pending;
  }

  start(ms: number, callback: () => void, graceMs = READ_MS): void {
    const wait = (waitMs: number, extensions: number): void =>
      this.#timer.start(waitMs, () => this.#timer.start(0, () => expire(extensions)));
    const expire = (extensions: number): void => {
      const missingMs = laggedAt() + Math.min(graceMs, lastLagMs()) - now();
      if (missingMs > 0 && extensions < MAX_EXTENSIONS) wait(missingMs, extensions + 1);
      else callback();
    };
    wait(ms, 0);
  }

  cancel(): void {
    this.#timer.cancel();
  }
}
