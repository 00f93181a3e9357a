import { laggedAt, lastLagMs } from "./lag";
import { now, Timer } from "./time";

/** After the host was held up: time to read what has arrived, and time to ask a drive anew and see it at rest. */
const READ_MS = 20;
export const ASK_MS = 500;
/** So that a host that is always busy still finds out. */
const MAX_EXTENSIONS = 4;

/**
 * A timer for concluding something from silence. Node.js runs timers before it reads, so this one lets it read first.
 * If the host has just been held up, it also waits until that has caught up, for `graceMs` at most.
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
