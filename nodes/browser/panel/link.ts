import type { Values } from "../../../lib/common/arguments";
import type { HistoryQuery } from "../../machine/shown-cycle";
import {
  type AxisCommand,
  type Frame,
  type HistoryPage,
  type PageRequest,
  type PanelCommand,
  PASS_ROUTE,
  type Picture,
  WATCH_MS,
} from "../../panel/api";
import { OpenStops } from "./open-stops";

/** A page that has heard nothing for this long shows itself as stale, and sends nothing but stops. */
const STALE_MS = 1500;
const CHECK_MS = 250;
const PASS_RETRY_MS = 3000;

/** What a dashboard gives the page. */
export interface Socket {
  /** The id of the panel's node. */
  readonly id: string;
  send(request: PageRequest): void;
  /** Gives the function that ends the listening. */
  listen(onFrame: (frame: Frame) => void): () => void;
}

/** Keeps the picture of a panel from its frames. Nothing that it receives makes it send a command. */
export class Link {
  /** Missing until the first whole picture. The picture is kept while the page is stale. */
  picture: Picture | undefined;
  /** The last answer to any page's `askHistory`. */
  history: HistoryPage | undefined;
  readonly #page = Math.random().toString(36).slice(2);
  readonly #timer = setInterval(() => this.#check(), CHECK_MS);
  readonly #unlisten: () => void;
  #last: Frame | undefined;
  #heardAt = -Infinity;
  #askedAt = -Infinity;
  /** The server's clock less the page's, by the fastest frame. So a delayed frame is seen to be old. */
  #offset = -Infinity;
  #isWhole = false;
  readonly #stops: OpenStops;
  /** A pass is valid until Node-RED restarts, which a page cannot tell from a deploy. */
  #pass: { readonly run: string; readonly text: string } | undefined;
  #passAskedAt = -Infinity;
  /** Whether the dashboard's login has refused this page the pass. */
  isShutOut = false;

  constructor(
    private readonly socket: Socket,
    private readonly onChange: () => void,
  ) {
    this.#stops = new OpenStops(socket.id, (stop) => socket.send(stop));
    this.#unlisten = socket.listen((frame) => this.#hear(frame));
    this.#watch();
  }

  /** The id of the panel's node. */
  get id(): string {
    return this.socket.id;
  }

  get isLive(): boolean {
    return this.#isWhole && performance.now() - this.#heardAt < STALE_MS && !this.#lacksPass;
  }

  /** Whether a stop has been pressed that may not have arrived. */
  get hasOpenStop(): boolean {
    return this.#stops.isOverdue;
  }

  get #lacksPass(): boolean {
    return this.picture?.layout.needsPass === true && this.#pass?.run !== this.#last?.run;
  }

  /** `axis` is the id of an axis, for a command that is not for the whole panel. */
  send(command: AxisCommand | PanelCommand, values: Values = {}, axis?: string): void {
    const request: PageRequest = {
      kind: "command",
      page: this.#page,
      run: this.#last?.run ?? "",
      time: Math.round(performance.now() + this.#offset),
      pass: this.#pass?.text,

      axis,
      command,
      values,
    };
    if (command === "stop") this.#stops.press(request);
    else this.socket.send(request);
  }

  askHistory(query: HistoryQuery): void {
    this.socket.send({ kind: "history", ...query });
  }

  close(): void {
    clearInterval(this.#timer);
    this.#unlisten();
  }

  #hear(frame: Frame): void {
    const { run, number, time, parts } = frame;
    const isSameRun = run === this.#last?.run;
    const isComplete = ["layout", "machine", "answer", "stops", "states", "positions", "points"].every(
      (name) => name in parts,
    );
    // The two clocks drift, and a page's clock stands still while its device sleeps.
    this.#offset = Math.max(time - performance.now(), isSameRun ? this.#offset - 1 : -Infinity);
    this.#heardAt = time - this.#offset;
    this.#isWhole = isComplete || (this.#isWhole && isSameRun && number === (this.#last?.number ?? NaN) + 1);
    this.#last = frame;
    if (this.#isWhole) this.picture = { ...this.picture, ...parts } as Picture;
    this.history = frame.history ?? this.history;
    if (parts.stops) this.#stops.acknowledge(parts.stops);
    if (!isSameRun) this.#passAskedAt = -Infinity;
    if (this.#lacksPass) void this.#fetchPass(run);
    this.onChange();
  }

  #check(): void {
    const isDue = performance.now() - this.#askedAt >= (this.isLive ? WATCH_MS : WATCH_MS / 2) - CHECK_MS / 2;
    if (isDue && !document.hidden) this.#watch();
    this.#stops.repeatIfDue();
    if (!this.isLive || this.hasOpenStop) this.onChange();
  }

  async #fetchPass(run: string): Promise<void> {
    if (performance.now() - this.#passAskedAt < PASS_RETRY_MS) return;
    this.#passAskedAt = performance.now();
    // The page's own address may contain a password, which a fetch's address must not.
    const address = new URL(PASS_ROUTE, location.origin + location.pathname);
    const text: unknown = await fetch(address, { method: "POST" })
      .then((response) => (response.ok ? response.json() : undefined))
      .catch(() => undefined);
    this.isShutOut = typeof text !== "string";
    if (typeof text === "string") this.#pass = { run, text };
  }

  #watch(): void {
    this.#askedAt = performance.now();
    this.socket.send({ kind: "watch", needsAll: !this.#isWhole });
  }
}
