import { findName } from "../../../lib/common/names";
import { parseBoolean } from "../../../lib/common/numbers";
import { counts, type Field, type Fields, isBlank, isVariable, rowsIn } from "../../settings/field";
import { iconButton, option, suggest, suggestSafeValues } from "./parts";
import { text } from "./red";

type Cells = Record<string, JQuery>;

export interface TableContext {
  /** The names for a cell that names an input or an output. */
  offers(kind: "input" | "output"): string[];
  isSimulated(): boolean;
}

/** A table setting, with a line of fields for each row. */
export class TableEditor {
  readonly #body = $("<tbody>");
  readonly #rows = new Set<Cells>();
  /** A stored value that is no table, such as a variable. It is kept until a row is added. */
  readonly #other: unknown;

  constructor(
    private readonly root: JQuery,
    stored: unknown,
    private readonly columns: Fields,
    private readonly context: TableContext,
  ) {
    const rows = rowsIn(stored);
    const head = $("<tr>").append(
      Object.keys(columns).map((name) =>
        $("<th>")
          .attr("data-column-head", name)
          .text(text(`column.${name}`)),
      ),
      $("<th>"),
    );
    const add = $(
      '<button type="button" class="red-ui-button red-ui-button-small" data-action="add-row">',
    ).text(text("table.add"));
    this.#other = rows ? undefined : stored;
    root.append($("<table>").append($("<thead>").append(head), this.#body), add);
    if (typeof this.#other === "string") root.append($('<span class="motion-hint">').text(this.#other));
    for (const row of rows ?? []) this.#addRow(row);
    add.on("click", () => Object.values(this.#addRow({}))[0]?.trigger("change").trigger("focus"));
    root.closest(".motion-form").on("change input", () => this.#refresh());
    this.#refresh();
  }

  /** Cells that are blank or do not count are left out. */
  get value(): unknown {
    if (this.#rows.size === 0 && this.#other !== undefined) return this.#other;
    return [...this.#rows].map((cells) =>
      Object.fromEntries(
        Object.entries(valuesOf(cells)).filter(
          ([name, value]) => this.#counts(name, cells) && !isBlank(value),
        ),
      ),
    );
  }

  #addRow(stored: Readonly<Record<string, unknown>>): Cells {
    const cells = Object.fromEntries(
      Object.entries(this.columns).map(([name, field]) => [
        name,
        cellFor(name, field, stored[name], this.context),
      ]),
    );
    const remove = iconButton("remove", "table.remove", () => {
      this.#rows.delete(cells);
      line.remove();
      this.root.trigger("change");
    }).addClass("red-ui-button-small");
    const line = $("<tr>").append([...Object.values(cells), remove].map((cell) => $("<td>").append(cell)));
    this.#rows.add(cells);
    this.#body.append(line);
    return cells;
  }

  #counts(name: string, cells: Cells): boolean {
    const field = this.columns[name];
    const values = valuesOf(cells);
    return (
      field !== undefined &&
      (counts(field, values) || Object.keys(field.when ?? {}).some((other) => isVariable(values[other])))
    );
  }

  /** A column that no row uses is hidden. */
  #refresh(): void {
    this.root.find("table").toggle(this.#rows.size > 0);
    for (const [index, [name, { section }]] of Object.entries(this.columns).entries()) {
      const applies = section !== "simulation" || this.context.isSimulated();
      const users = [...this.#rows].filter((cells) => this.#counts(name, cells));
      for (const cells of this.#rows) cells[name]?.css("visibility", users.includes(cells) ? "" : "hidden");
      this.root.find(`tr > :nth-child(${index + 1})`).toggle(applies && users.length > 0);
    }
  }
}

function valuesOf(cells: Cells): Record<string, unknown> {
  return Object.fromEntries(Object.entries(cells).map(([name, cell]) => [name, cell.val()]));
}

function cellFor(name: string, field: Field, stored: unknown, context: TableContext): JQuery {
  const given =
    typeof stored === "string" || typeof stored === "number" || typeof stored === "boolean"
      ? String(stored)
      : "";
  const usual =
    typeof field.default === "string" || typeof field.default === "number" ? String(field.default) : "";
  const marks = { "data-column": name, "aria-label": text(`column.${name}`) };
  // A list, unlike a tick, can keep a variable.
  if (field.type === "boolean") {
    const chosen = isVariable(stored) ? given : parseBoolean(stored) ? "true" : "";
    const others = isVariable(stored) ? [option(given)] : [];
    return $("<select>")
      .attr(marks)
      .append(option("", text("table.no")), option("true", text("table.yes")), others)
      .val(chosen);
  }
  if (field.type !== "choice") {
    const { names } = field;
    const input = $('<input type="text" autocomplete="off">')
      .attr({ ...marks, placeholder: usual })
      .val(given);
    if (field.type === "safe") return suggestSafeValues(input);
    return names ? suggest(input, () => context.offers(names).map((each) => option(each))) : input;
  }
  const chosen = findName(field.choices, given) ?? (given || usual);
  const options = [...new Set([...field.choices, chosen])].map((value) =>
    option(value, text(`cell.${name}.${value}`, { defaultValue: value })),
  );
  return $("<select>").attr(marks).append(options).val(chosen);
}
