import { isDeepStrictEqual } from "node:util";
import { now, Timer } from "../../common/time";
import type { AxisEvents } from "../events";
import { type ReportedAxis, stateOf, type Status, statusOf } from "./status";

/** Emits the status: a new state at once, and any other change at most once per period. */
export class StatusThrottle {
  readonly #timer = new Timer();
  #sent: Status | undefined;
  #sentAt = -Infinity;
  #isClosed = false;

  constructor(
    private readonly axis: ReportedAxis,
    private readonly periodMs: number,
    private readonly events: AxisEvents,
  ) {}

  update(): void {
    const isSameState = stateOf(this.axis) === this.#sent?.state;
    if (this.#isClosed || (isSameState && this.#timer.pending)) return;
    const status = { ...statusOf(this.axis), time: 0 };
    if (isSameState && isDeepStrictEqual(status, this.#sent)) return;
    const waitMs = isSameState ? this.#sentAt + this.periodMs - now() : 0;
    if (waitMs > 0) {
      this.#timer.start(waitMs, () => this.update());
      return;
    }
    this.#timer.cancel();
    this.#sent = status;
    this.#sentAt = now();
    this.events.tell({ kind: "status", status: statusOf(this.axis) });
  }

  close(): void {
    this.#isClosed = true;
    this.#timer.cancel();
  }
}
