import { randomUUID } from "node:crypto";
import { now, Timer } from "../../lib/common/time";
import type { HistoryQuery } from "../machine/shown-cycle";
import { type Frame, type Picture, WATCH_MS } from "./api";

/** A panel with many axes sends fewer frames, so that the traffic has a bound. */
const PERIOD_MS = 100;
const AXES_AT_FULL_RATE = 8;
const SLOW_PERIOD_MS = 200;
/** A browser slows the timers of a tab that is hidden. */
const UNWATCHED_MS = 3 * WATCH_MS;
const MAX_OPEN_QUERIES = 10;
const WHOLE_AT_MOST_EVERY_MS = 500;

export interface PictureSource {
  picture(): Omit<Picture, "points">;
  /** There may be many points, so their list is made only when this stamp has changed. */
  pointsStamp(): string;
  points(): Picture["points"];
  history(query: HistoryQuery): Frame["history"];
}

/** Sends what has changed to all pages of one panel, while any page is watching. No page can raise the rate. */
export class Frames {
  readonly run = randomUUID().slice(0, 8);
  readonly #timer = new Timer();
  readonly #sent = new Map<string, string>();
  /** Each frame answers one query. A page asks again if it gets no answer. */
  readonly #queries = new Map<string, HistoryQuery>();
  #number = 0;
  #watchedAt = -Infinity;
  #wholeAt = -Infinity;
  #needsAll = false;

  constructor(
    private readonly source: PictureSource,
    private readonly send: (frame: Frame) => void,
    /** If no page can ask for frames, they are sent all the time, and now and then whole. */
    private readonly isOneWay: boolean,
  ) {
    if (isOneWay) this.watch(true);
  }

  watch(needsAll: boolean): void {
    this.#watchedAt = now();
    this.#needsAll ||= needsAll;
    if (!this.#timer.pending) this.#timer.start(0, () => this.#tick());
  }

  ask(query: HistoryQuery): void {
    if (this.#queries.size < MAX_OPEN_QUERIES) this.#queries.set(JSON.stringify(query), query);
    this.watch(false);
  }

  close(): void {
    this.#timer.cancel();
  }

  #tick(): void {
    const time = now();
    if (time - this.#watchedAt > UNWATCHED_MS && !this.isOneWay) return;
    if (this.#needsAll && time - this.#wholeAt >= WHOLE_AT_MOST_EVERY_MS) {
      this.#sent.clear();
      this.#needsAll = this.isOneWay;
      this.#wholeAt = time;
    }
    const picture = this.source.picture();
    const changed = Object.entries(picture).filter(([name, part]) => this.#isNew(name, JSON.stringify(part)));
    const points = this.#isNew("points", this.source.pointsStamp()) ? { points: this.source.points() } : {};
    this.#timer.start(picture.positions.length > AXES_AT_FULL_RATE ? SLOW_PERIOD_MS : PERIOD_MS, () =>
      this.#tick(),
    );
    const [[key, query] = []] = this.#queries;
    if (key) this.#queries.delete(key);
    this.send({
      run: this.run,
      number: ++this.#number,
      time: Math.round(time),
      parts: { ...Object.fromEntries(changed), ...points },
      history: query && this.source.history(query),
    });
  }

  #isNew(name: string, text: string): boolean {
    const isNew = this.#sent.get(name) !== text;
    this.#sent.set(name, text);
    return isNew;
  }
}
