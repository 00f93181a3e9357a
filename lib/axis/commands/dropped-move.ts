import { Timer } from "../../common/time";

/** Marks a move that was refused, failed or aborted at the end of a queue. A move queued behind it would skip it. */
export class DroppedMove {
  /** The rest of a list that is sent all at once arrives in this turn of the event loop. */
  readonly #burst = new Timer();
  #lastsUntilDrained = false;

  get isOpen(): boolean {
    return this.#burst.pending || this.#lastsUntilDrained;
  }

  /** A refused motion that was not queued is no part of the queue, so it blocks only the rest of its own burst. */
  open(wasQueued: boolean): void {
    if (!this.#burst.pending) this.#burst.start(0, () => undefined);
    this.#lastsUntilDrained ||= wasQueued;
  }

  /** Notes that the axis has finished every motion that came before the dropped move. */
  drain(): void {
    this.#lastsUntilDrained = false;
  }

  /** A stop, or a motion that is not queued, begins a new queue. */
  close(): void {
    this.#burst.cancel();
    this.drain();
  }
}
