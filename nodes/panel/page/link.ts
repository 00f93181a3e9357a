import type { Values } from "../../../lib/common/arguments";
import {
  type AxisCommand,
  type Frame,
  type PanelCommand,
  type Picture,
  type Request,
  WATCH_MS,
} from "../api";

/** A page that has heard nothing for this long shows that, and sends nothing but stops. */
const STALE_MS = 1500;
const CHECK_MS = 250;

/** What a dashboard gives the page. */
export interface Socket {
  send(request: Request): void;
  /** Gives the function that ends that. */
  listen(onFrame: (frame: Frame) => void): () => void;
}

/** Keeps the picture of a panel from its frames. Nothing that it receives makes it send a command. */
export class Link {
  /** Missing until the first whole one. It is kept while the page is stale. */
  picture: Picture | undefined;
  readonly #page = Math.random().toString(36).slice(2);
  readonly #timer = setInterval(() => this.#check(), CHECK_MS);
  readonly #unlisten: () => void;
  #last: Frame | undefined;
  #heardAt = -Infinity;
  #askedAt = -Infinity;
  /** The server's clock less the page's, by the frame that came fastest. So one that has been held up is seen to be old. */
  #offset = -Infinity;
  #isWhole = false;

  constructor(
    private readonly socket: Socket,
    private readonly onChange: () => void,
  ) {
    this.#unlisten = socket.listen((frame) => this.#hear(frame));
    this.#watch();
  }

  get isLive(): boolean {
    return this.#isWhole && performance.now() - this.#heardAt < STALE_MS;
  }

  /** `axis` is the id of one, for a command that is not for the whole panel. */
  send(command: AxisCommand | PanelCommand, values: Values = {}, axis?: string): void {
    const time = Math.round(performance.now() + this.#offset);
    this.socket.send({
      kind: "command",
      page: this.#page,
      run: this.#last?.run ?? "",
      time,
      axis,
      command,
      values,
    });
  }

  close(): void {
    clearInterval(this.#timer);
    this.#unlisten();
  }

  #hear(frame: Frame): void {
    const { run, number, time, parts } = frame;
    const isSameRun = run === this.#last?.run;
    const isComplete = ["layout", "machine", "problem", "states", "positions", "points"].every(
      (name) => name in parts,
    );
    // The two clocks drift, and that of a page stands still while its device sleeps.
    this.#offset = Math.max(time - performance.now(), isSameRun ? this.#offset - 1 : -Infinity);
    this.#heardAt = time - this.#offset;
    this.#isWhole = isComplete || (this.#isWhole && isSameRun && number === (this.#last?.number ?? NaN) + 1);
    this.#last = frame;
    if (this.#isWhole) this.picture = { ...this.picture, ...parts } as Picture;
    this.onChange();
  }

  #check(): void {
    const isDue = performance.now() - this.#askedAt >= (this.isLive ? WATCH_MS : WATCH_MS / 2) - CHECK_MS / 2;
    if (isDue && !document.hidden) this.#watch();
    if (!this.isLive) this.onChange();
  }

  #watch(): void {
    this.#askedAt = performance.now();
    this.socket.send({ kind: "watch", needsAll: !this.#isWhole });
  }
}
