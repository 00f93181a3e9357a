import type { HistoryQuery } from "../../machine/shown-cycle";
import { HISTORY_ROWS, type HistoryPage, type Picture } from "../../panel/api";
import { detailsOf, toneOf } from "../cycle-texts";
import { timeText } from "../time-text";
import { box, html } from "../dom";
import type { Link } from "./link";
import { text, worded } from "./texts";

/** A page asks no more often than this, unless the operator turns to other events. */
const ASK_MS = 1000;

/** The events of a machine, a page at a time. */
export class HistoryView {
  readonly root: HTMLElement;
  readonly #list = html("ol", { class: "events", "aria-label": text("view.history"), tabindex: 0 });
  readonly #onlyStops = html("input", { type: "checkbox" });
  readonly #newer = html("button", { type: "button" }, text("history.newer"));
  readonly #older = html("button", { type: "button" }, text("history.older"));
  /** Where each page begins that the operator has turned to. */
  #starts: number[] = [];
  #shown: HistoryPage | undefined;
  /** The history's stamp when the page last asked, and whether the answer has come. */
  #asked = { stamp: NaN, time: -Infinity, isAnswered: false };

  constructor(private readonly link: Link) {
    const turn = (starts: number[]): void => {
      this.#starts = starts;
      this.#newer.disabled = this.#older.disabled = true;
      this.#list.scrollTop = 0;
      this.#ask(NaN);
    };
    this.#onlyStops.addEventListener("change", () => turn([]));
    this.#newer.addEventListener("click", () => turn(this.#starts.slice(0, -1)));
    this.#older.addEventListener("click", () =>
      turn([...this.#starts, this.#shown?.entries.at(-1)?.id ?? 0]),
    );
    const filter = html("label", {}, this.#onlyStops, text("history.onlyStops"));
    this.root = box("history", this.#list, box("pager", filter, this.#newer, this.#older));
  }

  get #query(): HistoryQuery {
    return { before: this.#starts.at(-1), onlyStops: this.#onlyStops.checked };
  }

  /** Is called only while the view can be seen. */
  show({ machine }: Picture): void {
    const { history } = this.link;
    if (history && history !== this.#shown && JSON.stringify(history.query) === JSON.stringify(this.#query))
      this.#draw(history);
    const { stamp, time, isAnswered } = this.#asked;
    const isCurrent = isAnswered && stamp === machine?.historyStamp;
    if (!isCurrent && performance.now() - time >= ASK_MS) this.#ask(machine?.historyStamp ?? NaN);
  }

  #ask(stamp: number): void {
    this.#asked = { stamp, time: performance.now(), isAnswered: false };
    this.link.askHistory(this.#query);
  }

  #draw(page: HistoryPage): void {
    const rows = page.entries.map((entry) =>
      html(
        "li",
        { "data-state": toneOf(entry) },
        html("time", {}, timeText(entry.time)),
        html("p", {}, worded(entry.text), html("small", {}, detailsOf(entry, { text, worded }))),
      ),
    );
    this.#shown = page;
    this.#asked.isAnswered = true;
    this.#list.replaceChildren(...(rows.length > 0 ? rows : [html("li", {}, text("history.none"))]));
    this.#newer.disabled = this.#starts.length === 0;
    this.#older.disabled = rows.length < HISTORY_ROWS;
  }
}
