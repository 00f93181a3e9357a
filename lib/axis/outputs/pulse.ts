import { now, Timer } from "../../common/time";

/** Times a pulse. A pause may interrupt it, and it then goes on with the time that is left. */
export class Pulse {
  readonly #timer = new Timer();
  #startedAt = 0;

  constructor(
    private leftMs: number,
    private readonly onEnd: () => void,
  ) {}

  start(): void {
    this.#startedAt = now();
    this.#timer.start(this.leftMs, this.onEnd);
  }

  stop(): void {
    if (this.#timer.pending) this.leftMs -= now() - this.#startedAt;
    this.#timer.cancel();
  }
}
