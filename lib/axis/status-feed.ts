import { isDeepStrictEqual } from "node:util";
import { now, Timer } from "../common/time";
import type { Status } from "./status";

/** Sends a status when it has changed: a new state at once, and anything else at most once per period. */
export class StatusFeed {
  readonly #timer = new Timer();
  #sent: Status | undefined;
  #sentAt = -Infinity;
  #closed = false;

  constructor(
    private readonly current: () => Status,
    private readonly periodMs: number,
    private readonly send: (status: Status) => void,
  ) {}

  update(): void {
    if (this.#closed) return;
    const status = this.current();
    const isNewState = status.state !== this.#sent?.state;
    if (!isNewState && (this.#timer.pending || isDeepStrictEqual({ ...status, time: 0 }, this.#sent))) return;

    const waitMs = this.#sentAt + this.periodMs - now();
    if (!isNewState && waitMs > 0) {
      this.#timer.start(waitMs, () => this.update());
      return;
    }
    this.#timer.cancel();
    this.#sent = { ...status, time: 0 };
    this.#sentAt = now();
    this.send(this.current());
  }

  close(): void {
    this.#closed = true;
    this.#timer.cancel();
  }
}
