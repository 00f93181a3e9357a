/** Reads a sheet as points or as a list. Each function throws, with the row and the cause, unless there is only one way. */

import type { Data } from "../../../axis/taught-points";
import { quote } from "../../../common/names";
import { keyOf, parsePointName, POINT_NAME_RULE } from "../../../common/point-name";
import { t } from "../../../common/text";
import type { ListRow, Point } from "../entries";
import { type CsvAxis, TOTALS, unescape } from "./headings";
import { isNumber, numberReader } from "./numbers";
import { axisColumnsOf, numbersIn, type Plan, positionReader } from "./positions";
import { axisOf, guessRoles } from "./roles";
import { noAxisNamed, openSheet, refusal, type Row, type Sheet } from "./sheet";
import { splitUnit } from "./units";

/** Reads a file with no help from the user. */
export function pointsFromCsv(bytes: Uint8Array, axes: readonly CsvAxis[]): Point[] {
  const sheet = openSheet(bytes, axes);
  return pointsIn(sheet, { axes, roles: guessRoles(sheet, axes, false) });
}

export function pointsIn(sheet: Sheet, plan: Plan): Point[] {
  checkSheet(sheet, plan);
  const column = plan.roles.indexOf("name");
  if (column < 0) throw refusal(sheet.header, t`There is no column "point", for the names.`);
  if (column < plan.roles.lastIndexOf("name"))
    throw refusal(sheet.header, t`Two columns are taken for the names.`);
  const positionsIn = positionReader(sheet, plan);
  const seen = new Map<string, number>();
  return sheet.body.map((row) => {
    const given = unescape(row.cells[column] ?? "");
    const name = parsePointName(given);
    if (name === undefined) throw refusal(row, t`A point must have ${POINT_NAME_RULE}, not ${quote(given)}.`);
    const twin = seen.get(keyOf(name));
    if (twin) throw refusal(row, t`The point ${quote(name)} is in row ${twin} already.`);
    seen.set(keyOf(name), row.number);
    const positions = positionsIn(row);
    if (Object.keys(positions).length === 0) throw refusal(row, t`The point ${quote(name)} has no position.`);
    return { name, positions };
  });
}

export function listRowsIn(sheet: Sheet, plan: Plan): ListRow[] {
  checkSheet(sheet, plan);
  const axes = plan.roles.flatMap((role) => axisOf(role) ?? []);
  const [positionsIn, dataIn] = [positionReader(sheet, plan), dataReader(sheet, plan)];
  return sheet.body.map((row) => {
    const [positions, data] = [positionsIn(row), dataIn(row)];
    const lacking = axes.find((axis) => !(axis in positions));
    if (lacking)
      throw refusal(row, t`It has no position for "${lacking}". All rows of a list need the same axes.`);
    return Object.keys(data).length > 0 ? { positions, data } : { positions };
  });
}

/** A column gives numbers if all its cells are numbers. A code such as 0402 stays a text. */
function dataReader(sheet: Sheet, plan: Plan): (row: Row) => Data {
  const { header, body, delimiter } = sheet;
  const positions = numbersIn(sheet, axisColumnsOf(sheet, plan));
  const names = new Set<string>();
  const columns = plan.roles.flatMap((role, column) => {
    if (role !== "data") return [];
    const name = parsePointName(unescape(header.cells[column] ?? ""));
    if (name === undefined || names.has(name))
      throw refusal(header, t`Column ${column + 1} needs a heading of its own, to name its data.`);
    names.add(name);
    const cells = body.flatMap((row) => row.cells[column] || []);
    const hasNumbers = cells.every((cell) => isNumber(cell) && !/^0\d/.test(cell));
    return { name, column, read: hasNumbers ? numberReader([...positions, ...cells], delimiter) : unescape };
  });
  return (row) =>
    Object.fromEntries(
      columns.flatMap(({ name, column, read }): [string, string | number][] => {
        const text = row.cells[column] ?? "";
        if (text === "") return [];
        const value = read(text);
        if (typeof value === "object") throw refusal(row, t`${quote(text)} for "${name}" ${value}.`);
        return [[name, value]];
      }),
    );
}

function checkSheet(sheet: Sheet, { roles, axes }: Plan): void {
  const { header, titles, body } = sheet;
  const columnsWith = (test: (role: Plan["roles"][number]) => unknown): number[] =>
    roles.flatMap((role, column) => (test(role) ? column : []));
  const [ofAxes, ofTexts] = [columnsWith(axisOf), columnsWith((role) => role === "name" || role === "data")];
  const [doubtful] = columnsWith((role) => role === "doubt");
  if (ofAxes.length === 0) throw noAxisNamed(axes);
  if (doubtful !== undefined)
    throw refusal(
      header,
      t`The column ${quote(header.cells[doubtful] || doubtful + 1)} has numbers, and is none of the axes ${axes.map(({ name }) => name).join(", ")}. Choose what it is.`,
    );
  // A sort in the spreadsheet can put the header among the points.
  const stray = titles.find(({ cells }) => {
    const texts = ofAxes.flatMap((column) => cells[column] || []);
    return texts.length > 0 && texts.every((text) => /^[+\-−]?\d[\d.,]*$/.test(splitUnit(text, "").number));
  });
  if (stray) throw refusal(stray, t`It has positions, but stands above the header in row ${header.number}.`);
  for (const row of [header, ...body]) {
    const used = [...ofAxes, ...ofTexts].map((column) => row.cells[column]).join();
    if (used.includes("\ufffd") || (!sheet.isSure && /[^\0-\x7f]/.test(used)))
      throw refusal(
        row,
        t`It is not clear how its letters are encoded. Choose the encoding, or save the file as CSV UTF-8.`,
      );
  }
  const lastNeeded = Math.max(...ofAxes, roles.indexOf("name"));
  for (const row of body) {
    const { cells } = row;
    if (cells.findLastIndex(Boolean) >= header.cells.length)
      throw refusal(
        row,
        t`It has a value in a column without a header. A decimal comma needs semicolons between the cells.`,
      );
    if (cells.length <= lastNeeded)
      throw refusal(row, t`It has fewer cells than the header. Is it a remark, or is the file cut off?`);
    const label = [cells.find(Boolean), cells[roles.indexOf("name")]].find((cell) => TOTALS.test(cell ?? ""));
    if (label)
      throw refusal(
        row,
        t`${quote(label)} looks like a sum of the rows. Remove it, or put an apostrophe before its name.`,
      );
  }
}
