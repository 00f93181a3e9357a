import { Timer } from "../../common/time";
import type { AxisEvents } from "../events";

const PERIOD_MS = 250;
/** A smaller backlog than this is shown only if it lasts. */
const SHOWN_AT_ONCE = 10;

/** Reports how many commands wait, but not so often that a short wait makes the badge flicker. */
export class BacklogThrottle {
  readonly #timer = new Timer();
  #sent = 0;

  constructor(
    private readonly current: () => number,
    private readonly events: AxisEvents,
  ) {}

  update(): void {
    const backlog = this.current();
    if (backlog === 0 || (backlog >= SHOWN_AT_ONCE && this.#sent === 0)) this.#send();
    else if (backlog !== this.#sent && !this.#timer.pending) this.#timer.start(PERIOD_MS, () => this.#send());
  }

  #send(): void {
    const backlog = this.current();
    this.#timer.cancel();
    if (backlog !== this.#sent) this.events.tell({ kind: "backlog", count: backlog });
    this.#sent = backlog;
  }
}
