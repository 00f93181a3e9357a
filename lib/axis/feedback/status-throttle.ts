import { now, Timer } from "../../common/time";
import type { Reading } from "../drive";
import { type Knowledge, stateOf } from "./status";

/**
 * Says when a status is to be sent: a new state at once, and any other change at most once per period. It runs for
 * every reading, so it compares what a status is made from, and makes none.
 */
export class StatusThrottle {
  readonly #timer = new Timer();
  #sent: Knowledge | undefined;
  #sentAt = -Infinity;
  #closed = false;

  constructor(
    private readonly current: () => Knowledge,
    private readonly periodMs: number,
    private readonly send: () => void,
  ) {}

  update(): void {
    if (this.#closed) return;
    const known = this.current();
    if (this.#sent && stateOf(known) === stateOf(this.#sent)) {
      if (this.#timer.pending || showsTheSame(known, this.#sent)) return;
      const waitMs = this.#sentAt + this.periodMs - now();
      if (waitMs > 0) {
        this.#timer.start(waitMs, () => this.update());
        return;
      }
    }
    this.#timer.cancel();
    this.#sent = known;
    this.#sentAt = now();
    this.send();
  }

  close(): void {
    this.#closed = true;
    this.#timer.cancel();
  }
}

function showsTheSame(a: Knowledge, b: Knowledge): boolean {
  if (a.homed !== b.homed || !a.reading || !b.reading) return a.homed === b.homed;
  return (a.offset === b.offset || a.reading.count === null) && readsTheSame(a.reading, b.reading);
}

function readsTheSame(a: Reading, b: Reading): boolean {
  return (
    a === b ||
    (a.count === b.count &&
      a.speed === b.speed &&
      a.enabled === b.enabled &&
      a.faults.join() === b.faults.join() &&
      hasTheSameValues(a.inputs, b.inputs) &&
      hasTheSameValues(a.vendor, b.vendor))
  );
}

function hasTheSameValues(a: Reading["vendor"], b: Reading["vendor"]): boolean {
  const names = Object.keys(a);
  return names.length === Object.keys(b).length && names.every((name) => a[name] === b[name]);
}
