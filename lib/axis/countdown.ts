import { ASK_MS, Deadline } from "../common/deadline";
import { now } from "../common/time";

/** The `timeoutMs` of a command. It stands still during a pause. */
export class Countdown {
  readonly #deadline = new Deadline();
  #callback: (() => void) | undefined;
  #remainingMs = 0;
  #endsAt = 0;
  #isHeld = false;

  start(ms: number, callback: () => void): void {
    this.#callback = callback;
    this.#remainingMs = ms;
    this.#run();
  }

  hold(isPaused: boolean): void {
    if (isPaused === this.#isHeld) return;
    this.#isHeld = isPaused;
    if (isPaused) this.#remainingMs = this.#endsAt - now();
    this.#run();
  }

  cancel(): void {
    this.#callback = undefined;
    this.#deadline.cancel();
  }

  #run(): void {
    this.#deadline.cancel();
    if (this.#isHeld || !this.#callback) return;
    this.#endsAt = now() + this.#remainingMs;
    this.#deadline.start(this.#remainingMs, this.#callback, ASK_MS);
  }
}
