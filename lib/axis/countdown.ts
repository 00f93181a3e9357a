import { MAX_DELAY_MS } from "../common/arguments";
import { ASK_MS, Deadline } from "../common/deadline";
import { now } from "../common/time";

/** Times a command's `timeoutMs`. The countdown stops during a pause, and an override slows it as much as the motion. */
export class Countdown {
  readonly #deadline = new Deadline();
  #callback: (() => void) | undefined;
  #remainingMs = 0;
  #since = 0;
  #rate = 1;

  start(ms: number, callback: () => void): void {
    this.#callback = callback;
    this.#remainingMs = ms;
    this.#run();
  }

  setRate(rate: number): void {
    if (rate === this.#rate) return;
    this.#remainingMs -= (now() - this.#since) * this.#rate;
    this.#rate = rate;
    this.#run();
  }

  cancel(): void {
    this.#callback = undefined;
    this.#deadline.cancel();
  }

  #run(): void {
    this.#deadline.cancel();
    this.#since = now();
    if (this.#rate > 0 && this.#callback)
      this.#deadline.start(Math.min(this.#remainingMs / this.#rate, MAX_DELAY_MS), this.#callback, ASK_MS);
  }
}
