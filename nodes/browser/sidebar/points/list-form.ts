import type { Data } from "../../../../lib/axis/taught-points";
import { type ListRow, type Positions, withPositions } from "../../../../lib/machine/points/entries";
import { iconButton } from "../../editor/parts";
import { text } from "../../editor/red";
import { box, button, entered, field, label } from "../parts";
import type { PointsForm } from "./forms";

/** More fields would make typing slow. */
const PAGE_ROWS = 50;

/** A position that is no number stays a text, for the server to refuse. */
interface Draft {
  positions: Record<string, number | string>;
  data: Record<string, Data[string]>;
}

/** The rows of a list as a table, with a column for each axis and for each value of the data. */
export class ListForm implements PointsForm {
  readonly rows: JQuery[];
  readonly #drafts: Draft[];
  readonly #axes: readonly string[];
  readonly #dataNames: Set<string>;
  readonly #table = $("<table>");
  readonly #range = label("");
  #first = 0;

  /** `here` gives where these axes are now, or without names the ticked axes. */
  constructor(
    stored: readonly ListRow[],
    private readonly here: (axes?: readonly string[]) => Positions,
  ) {
    this.#drafts = stored.map(({ positions, data }) => ({ positions: { ...positions }, data: { ...data } }));
    this.#axes = Object.keys(stored[0]?.positions ?? here());
    this.#dataNames = new Set(stored.flatMap(({ data = {} }) => Object.keys(data)));
    const name = field("dataName").attr({
      placeholder: text("points.dataName"),
      "aria-label": text("points.dataName"),
    });
    const addColumn = button("add-column", text("points.addColumn"), () => {
      if (String(name.val()).trim()) this.#dataNames.add(String(name.val()).trim());
      name.val("");
      this.#show(this.#first);
    });
    const turn = (icon: string, key: string, by: number): JQuery =>
      iconButton(icon, key, () => this.#show(this.#first + by));
    this.rows = [
      box("rows", this.#table),
      box(
        "line",
        button("add-row", text("points.addRow"), () => this.#insert(this.#drafts.length)),
        this.#range,
        turn("chevron-left", "points.earlierRows", -PAGE_ROWS),
        turn("chevron-right", "points.laterRows", PAGE_ROWS),
      ),
      box("line", name, addColumn),
    ];
    this.#show(0);
  }

  get value(): ListRow[] {
    return this.#drafts as ListRow[];
  }

  /** A new row is where the axes are, and has the data of the row before it. */
  #insert(index: number): void {
    const model = this.#drafts[index - 1] ?? this.#drafts[index];
    this.#drafts.splice(index, 0, { positions: this.#now(), data: { ...model?.data } });
    this.#show(index);
  }

  #now(): Draft["positions"] {
    const blank = Object.fromEntries(this.#axes.map((axis) => [axis, NaN]));
    const positions = Object.entries(withPositions(blank, this.here(this.#axes)));
    return Object.fromEntries(
      positions.map(([axis, position]) => [axis, Number.isNaN(position) ? "" : position]),
    );
  }

  /** Shows the page that has the row with this index. */
  #show(index: number): void {
    const { length } = this.#drafts;
    this.#first = PAGE_ROWS * Math.floor(Math.max(0, Math.min(index, length - 1)) / PAGE_ROWS);
    const page = this.#drafts.slice(this.#first, this.#first + PAGE_ROWS);
    const headings = ["", ...this.#axes, ...this.#dataNames, ""].map((heading) => $("<th>").text(heading));
    this.#range.text(
      text("points.range", {
        from: Math.min(this.#first + 1, length),
        to: this.#first + page.length,
        total: length,
      }),
    );
    this.#table.empty().append(
      $("<tr>").append(headings),
      page.map((draft, place) => this.#lineOf(draft, this.#first + place)),
    );
    this.#table.trigger("change");
  }

  #lineOf(draft: Draft, index: number): JQuery {
    const cellFor = (part: keyof Draft, name: string): JQuery => {
      const input = field(part)
        .attr({ "data-column": name, "aria-label": `${name} ${index + 1}` })
        .val(String(draft[part][name] ?? ""));
      return input.on("input", () => {
        if (part === "data" && entered(input) === "") Reflect.deleteProperty(draft.data, name);
        else draft[part][name] = entered(input);
      });
    };
    const tools = [
      iconButton("crosshairs", "points.teachRow", () => {
        draft.positions = this.#now();
        this.#show(index);
      }),
      iconButton("plus", "points.insertRow", () => this.#insert(index)),
      iconButton("remove", "table.remove", () => {
        this.#drafts.splice(index, 1);
        this.#show(index);
      }),
    ];
    const cells = [
      label(String(index + 1)),
      ...this.#axes.map((axis) => cellFor("positions", axis)),
      ...[...this.#dataNames].map((name) => cellFor("data", name)),
      box("tools", ...tools),
    ];
    return $("<tr>").append(cells.map((cell) => $("<td>").append(cell)));
  }
}
