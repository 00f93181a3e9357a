import { Timer } from "../../common/time";

/** The place of a move that has dropped out at the end of a queue. What is queued behind it would skip it. */
export class DroppedMove {
  /** The rest of a list that is sent all at once arrives in this turn of the event loop. */
  readonly #burst = new Timer();
  #lastsUntilDrained = false;

  get isOpen(): boolean {
    return this.#burst.pending || this.#lastsUntilDrained;
  }

  /** A refused motion that was not queued is no part of what the axis works off, so it ends only its own burst. */
  open(wasQueued: boolean): void {
    if (!this.#burst.pending) this.#burst.start(0, () => undefined);
    this.#lastsUntilDrained ||= wasQueued;
  }

  /** The axis has worked off all that came before it. */
  drain(): void {
    this.#lastsUntilDrained = false;
  }

  /** A stop, or a motion that is not queued, begins a new queue. */
  close(): void {
    this.#burst.cancel();
    this.drain();
  }
}
