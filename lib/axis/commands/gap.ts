import { Timer } from "../../common/time";
import type { Row } from "./job";

const MAX_LISTS = 100;

/** A motion, or what was meant to be one. */
export interface Move {
  readonly isQueued: boolean;
  readonly origin: { readonly row?: Row };
}

/** The place of a move that has dropped out at the end of a queue. What is queued behind it would skip it. */
export class Gap {
  /** The rest of a list that is sent all at once arrives in this turn of the event loop. */
  readonly #burst = new Timer();
  #lastsUntilDrained = false;
  /** For each list, the index of the first row that has dropped out. */
  readonly #missing = new Map<string, number>();

  /** A refused motion that was not queued is no part of what the axis works off, so it ends only its own burst. */
  open({ isQueued }: Move): void {
    if (!this.#burst.pending) this.#burst.start(0, () => undefined);
    this.#lastsUntilDrained ||= isQueued;
  }

  /** The later rows of its list are barred however late they come. */
  markRow({ origin: { row } }: Move): void {
    if (row && !this.#isAfterMissing(row)) this.#missing.set(row.list, row.index);
    const [oldest] = this.#missing.keys();
    if (oldest !== undefined && this.#missing.size > MAX_LISTS) this.#missing.delete(oldest);
  }

  /** To be asked as a queued move arrives. The missing row itself may be tried again. */
  bars({ origin: { row } }: Move): boolean {
    if (row && this.#missing.get(row.list) === row.index) this.#missing.delete(row.list);
    return this.#burst.pending || this.#lastsUntilDrained || (row !== undefined && this.#isAfterMissing(row));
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

  #isAfterMissing({ list, index }: Row): boolean {
    return index > (this.#missing.get(list) ?? Infinity);
  }
}
