import { historyToCsv } from "../../../lib/machine/history/csv";
import type { StoredEntry } from "../../../lib/machine/history/entry";
import { type MachineSummary, MAX_HISTORY_ROWS } from "../../commissioning/api";
import { detailsOf, toneOf } from "../cycle-texts";
import { text, worded } from "../editor/red";
import { timeText } from "../time-text";
import { box, button, download, label, Note, tick, type View, WORDING } from "./parts";
import { get, getLive, pathOf } from "./server";

const ROWS = 200;

/** Lists the last events of a machine, and exports all of them. */
export class HistoryView implements View {
  readonly periodMs = 1000;
  readonly root: JQuery;
  readonly #path: string;
  readonly #onlyStops = tick("onlyStops", text("panel.history.onlyStops"));
  readonly #list = box("list");
  readonly #note = new Note();
  #shown = "";

  constructor(private readonly machine: MachineSummary) {
    const save = button("export", text("sidebar.do.export"), () => this.#note.report(() => this.#export()));
    this.#path = `${pathOf("machines", machine.id)}/history`;
    this.root = box(
      "history",
      box("options", this.#onlyStops.root),
      this.#list,
      box("foot", this.#note.root, save),
    );
  }

  async refresh(): Promise<void> {
    const onlyStops = this.#onlyStops.input.is(":checked");
    const entries = await getLive<StoredEntry[]>(this.#path, { onlyStops, limit: ROWS });
    if (JSON.stringify(entries) === this.#shown) return;
    this.#shown = JSON.stringify(entries);
    const hint =
      entries.length === 0 ? "panel.history.none" : entries.length === ROWS && "sidebar.moreEvents";
    this.#list.empty().append(entries.map(rowOf), hint ? box("hint").text(text(hint)) : []);
  }

  async #export(): Promise<string> {
    const entries: StoredEntry[] = [];
    for (let isWhole = false; !isWhole;) {
      const piece = await get<StoredEntry[]>(this.#path, { before: entries.at(-1)?.id });
      entries.push(...piece);
      isWhole = piece.length < MAX_HISTORY_ROWS;
    }
    const title = `${this.machine.name} ${text("panel.view.history")}`;
    return text("sidebar.exported", { name: download(title, "csv", "text/csv", historyToCsv(entries)) });
  }
}

function rowOf(entry: StoredEntry): JQuery {
  return box(
    "event",
    label(timeText(entry.time)),
    label(worded(entry.text), "caption").toggleClass("motion-failed", toneOf(entry) === "fault"),
    $("<small>").text(detailsOf(entry, WORDING)),
  );
}
