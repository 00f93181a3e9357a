import type { Values } from "../../../../lib/common/arguments";
import { textOf } from "../../../../lib/common/errors";
import { shorten } from "../../../../lib/common/names";
import { keyOf, parsePointName } from "../../../../lib/common/point-name";
import type { Phrase } from "../../../../lib/common/text";
import { ENCODINGS } from "../../../../lib/machine/points/csv/encoding";
import type { CsvAxis } from "../../../../lib/machine/points/csv/headings";
import { axisColumnsOf, type Plan } from "../../../../lib/machine/points/csv/positions";
import { listRowsIn, pointsIn } from "../../../../lib/machine/points/csv/read";
import { axisOf, guessRoles, type Role } from "../../../../lib/machine/points/csv/roles";
import { openSheet, type Sheet } from "../../../../lib/machine/points/csv/sheet";
import { FILE_UNITS, splitUnit } from "../../../../lib/machine/points/csv/units";
import type { Point } from "../../../../lib/machine/points/entries";
import { option } from "../../editor/parts";
import { text } from "../../editor/red";
import { entryNamed, warningsOf } from "../../point-warnings";
import { box, field, label, row } from "../parts";
import { type Changes, changesOfPoints, changesOfRows } from "./changes";
import type { PointsForm } from "./forms";
import type { PointsLink } from "./link";
import { ScopeChoice } from "./scope-choice";

const SAMPLE_LENGTH = 24;

interface Reading {
  readonly values: Values;
  readonly names: readonly string[];
  readonly changes: Changes;
  readonly warnings: readonly Phrase[];
}

/** The preview of a CSV file: how it is read, which the user can change, and what it would change. */
export class ImportForm implements PointsForm {
  readonly rows: JQuery[];
  readonly #axes: readonly CsvAxis[];
  readonly #kind = $('<select name="kind">').append(
    ["points", "list"].map((kind) => option(kind, text(`points.as.${kind}`))),
  );
  readonly #name = field("list");
  readonly #encoding = $('<select name="encoding">');
  readonly #unit = $('<select name="unit">').append(
    option("", text("points.unitOfFile")),
    FILE_UNITS.map((unit) => option(unit)),
  );
  readonly #columns = box("columns");
  readonly #changes = box("changes");
  readonly #scope: ScopeChoice;
  #sheet: Sheet;
  /** The reading, or why the file is refused. */
  #result: Reading | { readonly error: unknown } = { error: "" };

  /** Throws if the file has no table. `listName` is offered for a list, and chooses that kind if there is such a list. */
  constructor(
    private readonly link: PointsLink,
    private readonly bytes: Uint8Array,
    listName: string,
  ) {
    const { machine, list } = link;
    const others = new Set(
      list.points
        .flatMap(({ positions }) => Object.keys(positions))
        .filter((axis) => !entryNamed(machine.axes, axis)),
    );
    this.#axes = [...machine.axes, ...[...others].map((name) => ({ name }))];
    this.#sheet = openSheet(bytes, this.#axes);
    this.#scope = new ScopeChoice(list, []);
    const { encoding, isSure } = this.#sheet;
    const hasNames = guessRoles(this.#sheet, this.#axes, false).includes("name");
    this.#kind
      .val(hasNames && !entryNamed(list.lists, listName) ? "points" : "list")
      .on("change", () => this.#showColumns());
    this.#name.val(listName).on("input", () => this.show());
    this.#encoding
      .append(
        isSure ? [] : option("", text("step.offers")),
        ENCODINGS.map((each) => option(each, each.toUpperCase())),
      )
      .val(isSure ? encoding : "")
      .on("change", () => this.#reopen());
    this.#unit.add(this.#columns).on("change", () => this.show());
    this.rows = [
      row(text("points.importAs"), this.#kind),
      row(text("column.name"), this.#name),
      this.#scope.root,
      row(text("points.encoding"), this.#encoding),
      row(text("points.unit"), this.#unit),
      this.#columns,
      this.#changes,
    ];
    this.#showColumns();
  }

  get warnings(): readonly Phrase[] {
    return "error" in this.#result ? [textOf(this.#result.error)] : this.#result.warnings;
  }

  get command(): string {
    return this.#isList ? "setList" : "setPoints";
  }

  /** Throws if the file is refused. */
  get values(): Values {
    if ("error" in this.#result) throw this.#result.error;
    return { ...this.#result.values, ...this.#scope.values };
  }

  get #isList(): boolean {
    return this.#kind.val() === "list";
  }

  show(): void {
    try {
      const reading = (this.#result = this.#read());
      const { lines, ...counts } = reading.changes;
      this.#scope.offer(this.link.list, reading.names);
      this.#changes.text([text("points.counts", counts), ...lines].join("\n"));
    } catch (error) {
      this.#result = { error };
      this.#changes.text("");
    }
  }

  #reopen(): void {
    try {
      this.#sheet = openSheet(this.bytes, this.#axes, String(this.#encoding.val()) || undefined);
      this.#showColumns();
    } catch (error) {
      this.#result = { error };
      this.#columns.add(this.#changes).empty();
    }
  }

  #showColumns(): void {
    const { header, body } = this.#sheet;
    const choices = [
      ...this.#axes.map(({ name }) => [`axis ${name}`, text("points.role.axis", { name })] as const),
      ...[this.#isList ? "data" : "name", "unit", "nothing"].map(
        (role) => [role, text(`points.role.${role}`)] as const,
      ),
    ];
    const lines = guessRoles(this.#sheet, this.#axes, this.#isList).map((role, column) => {
      const heading = header.cells[column] ?? "";
      const choice = $("<select>")
        .attr({ "data-heading": heading, "aria-label": heading || String(column + 1) })
        .append(
          role === "doubt" ? option(role, text("step.offers")) : [],
          choices.map(([value, caption]) => option(value, caption)),
        )
        .val(role);
      const sample = label(shorten(body[0]?.cells[column] ?? "", SAMPLE_LENGTH));
      return box(
        "column",
        $("<span>").append(label(shorten(heading, SAMPLE_LENGTH), "caption"), sample),
        choice,
        label("", "conversion"),
      );
    });
    this.#name.closest("label").toggle(this.#isList);
    this.#columns.empty().append(lines);
    this.show();
  }

  #read(): Reading {
    const { list, machine } = this.link;
    const roles = this.#columns
      .find("select")
      .toArray()
      .map((choice) => choice.value as Role);
    const plan: Plan = { roles, axes: this.#axes, unit: String(this.#unit.val()) || undefined };
    const conversions = this.#columns.find(".motion-conversion").text("");
    for (const { column, axis, unit: ofColumn } of axisColumnsOf(this.#sheet, plan)) {
      const unit = ofColumn ?? splitUnit(this.#sheet.body[0]?.cells[column] ?? "", axis.unit).unit;
      conversions.eq(column).text([...new Set([unit, axis.unit])].filter(Boolean).join(" → "));
    }
    if (this.#isList) {
      const [rows, name] = [listRowsIn(this.#sheet, plan), parsePointName(this.#name.val())];
      if (name === undefined) throw new Error(text("points.needsName"));
      return {
        ...{ values: { point: name, rows }, names: [name] },
        changes: changesOfRows(entryNamed(list.lists, name)?.rows ?? [], rows, machine.axes),
        warnings: warningsOf({ list: { name, rows } }, list, machine.axes),
      };
    }
    const inFile = roles.flatMap((role) => axisOf(role) ?? []).map(keyOf);
    const points = pointsIn(this.#sheet, plan).map((point) =>
      keepingOthers(point, entryNamed(list.points, point.name), inFile),
    );
    return {
      values: { points: Object.fromEntries(points.map(({ name, positions }) => [name, positions])) },
      names: points.map(({ name }) => name),
      changes: changesOfPoints(list.points, points, machine.axes),
      warnings: warningsOf({ points }, list, machine.axes),
    };
  }
}

/** An axis that has no column in the file keeps its position. `inFile` has the keys of the axes that have one. */
function keepingOthers(point: Point, before: Point | undefined, inFile: readonly string[]): Point {
  const others = Object.entries(before?.positions ?? {}).filter(([axis]) => !inFile.includes(keyOf(axis)));
  return { ...point, positions: { ...point.positions, ...Object.fromEntries(others) } };
}
