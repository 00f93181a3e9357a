import { now } from "../../common/time";

/** A clock that stands still while a cycle is paused or waits for `step`. */
export class Stopwatch {
  #ms = 0;
  #runsSince: number | undefined;

  get ms(): number {
    return this.#ms + (this.#runsSince === undefined ? 0 : now() - this.#runsSince);
  }

  setRunning(isRunning: boolean): void {
    this.#ms = this.ms;
    this.#runsSince = isRunning ? now() : undefined;
  }
}
