/** Reads the positions of a sheet's rows, each in the unit of its axis. */

import { quote } from "../../../common/names";
import { t } from "../../../common/text";
import type { Positions } from "../entries";
import { axisIn, type CsvAxis, splitHeading } from "./headings";
import { numberReader } from "./numbers";
import { axisOf, type Role } from "./roles";
import { refusal, type Row, type Sheet, unitIn } from "./sheet";
import { convert, factorOf, isAngle, isLength, isUnit, splitUnit, unitsInTitle } from "./units";

/** How a sheet is to be read. */
export interface Plan {
  readonly roles: readonly Role[];
  readonly axes: readonly CsvAxis[];
  /** A unit that the user has chosen. It counts in place of the titles, for the columns that name none. */
  readonly unit?: string;
}

export interface AxisColumn {
  readonly column: number;
  readonly axis: CsvAxis;
  /** What the heading, the row of units or else a title says. */
  readonly unit: string | undefined;
}

export function axisColumnsOf(sheet: Sheet, { roles, axes, unit: chosen }: Plan): AxisColumn[] {
  const { header, units } = sheet;
  return roles.flatMap((role, column) => {
    const axis = axes.find(({ name }) => name === axisOf(role));
    if (!axis) return [];
    if (roles.indexOf(role) < column) throw refusal(header, t`The axis "${axis.name}" has two columns.`);
    const heading = header.cells[column] ?? "";
    const inHeading = (axisIn(heading, axes) ?? splitHeading(heading, (text) => isUnit(text, axis.unit)))
      .unit;
    const own = agreed(units ?? header, inHeading, unitIn(units?.cells[column]));
    // A length in a title says nothing of an axis that turns.
    const turns = isAngle(axis.unit ?? "");
    const inTitle = turns || chosen ? undefined : unitOfTitles(sheet, roles, own ?? axis.unit);
    const unit = agreed(header, own, inTitle) ?? (turns ? undefined : chosen);
    if (unit !== undefined) factorFor(header, unit, axis);
    return { column, axis, unit };
  });
}

/** Gives the function that reads one row. An empty cell gives no position. */
export function positionReader(sheet: Sheet, plan: Plan): (row: Row) => Positions {
  const columns = axisColumnsOf(sheet, plan);
  const readNumber = numberReader(numbersIn(sheet, columns), sheet.delimiter);
  const unitColumn = plan.roles.indexOf("unit");
  // Where the file has another length than an axis's own, a bare number could be in either.
  const [foreign] = columns.flatMap(({ column, axis, unit }) => {
    const units = new Set([
      unit,
      ...sheet.body.map(({ cells }) => splitUnit(cells[column] ?? "", axis.unit).unit),
    ]);
    return [...units].filter((each) => each !== undefined && factorOf(each, axis.unit ?? "") !== 1);
  });
  return (row) => {
    const entries = columns.flatMap(({ column, axis, unit: ofColumn }): [string, number][] => {
      const text = row.cells[column] ?? "";
      if (text === "") return [];
      const { number, unit: own } = splitUnit(text, axis.unit);
      const value = readNumber(number);
      if (typeof value !== "number") throw refusal(row, t`${quote(text)} for "${axis.name}" ${value}.`);
      const unit = agreed(row, own, ofColumn, isAngle(axis.unit ?? "") ? undefined : row.cells[unitColumn]);
      if (unit === undefined && value !== 0 && foreign !== undefined && isLength(axis.unit ?? ""))
        throw refusal(
          row,
          t`${quote(text)} has no unit, and other positions are in ${quote(foreign)}. Choose the unit.`,
        );
      return [[axis.name, unit === undefined ? value : convert(value, factorFor(row, unit, axis))]];
    });
    return Object.fromEntries(entries);
  };
}

/** The texts of all positions, without their units. They show the file's decimal mark. */
export function numbersIn({ body }: Sheet, columns: readonly AxisColumn[]): string[] {
  return body.flatMap(({ cells }) =>
    columns.map(({ column, axis }) => splitUnit(cells[column] ?? "", axis.unit).number),
  );
}

function factorFor(row: Row, unit: string, axis: CsvAxis): number {
  const factor = factorOf(unit, axis.unit ?? "");
  if (factor !== undefined) return factor;
  throw refusal(
    row,
    t`${quote(unit)} cannot be converted to the unit of "${axis.name}", which is ${quote(axis.unit ?? "?")}.`,
  );
}

/** The one unit that all these texts name. */
function agreed(row: Row, ...texts: (string | undefined)[]): string | undefined {
  const [unit, ...others] = texts.flatMap((text) => text || []);
  const rival = others.find((other) => factorOf(other, unit ?? "") !== 1);
  if (rival === undefined) return unit;
  throw refusal(row, t`The file gives two units for the same position, ${quote(unit)} and ${quote(rival)}.`);
}

/** `usual` is the unit that counts if no title declares one. A spare cell of the header is a title too. */
function unitOfTitles({ titles, header }: Sheet, roles: readonly Role[], usual = ""): string | undefined {
  const spare = header.cells.filter((cell, column) => !axisOf(roles[column]) && /[:=：]/.test(cell));
  const found = [...titles, { ...header, cells: spare }].map((row) => ({
    row,
    ...unitsInTitle(row.cells.join(" ")),
  }));
  const unit = found.reduce<string | undefined>(
    (before, { row, declared }) => agreed(row, before, ...declared),
    undefined,
  );
  for (const { row, mentioned } of unit === undefined ? found : []) {
    const other = mentioned.find((each) => factorOf(each, usual) !== 1);
    if (other)
      throw refusal(
        row,
        t`It mentions ${quote(other)}, so the unit of the positions is in doubt. Choose the unit.`,
      );
  }
  return unit;
}
