/** Points as a table for spreadsheets: a column of names, and one for each axis. */

import { parse, unparse } from "papaparse";
import { encodingOf } from "../../common/encoding";
import { invalid, type MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import { keyOf, parsePointName, POINT_NAME_RULE } from "../../common/point-name";
import { t, type Text } from "../../common/text";
import { numberReader } from "./csv-numbers";
import { MAX_POINTS, type Point, positionOf } from "./table";

const DELIMITERS = [",", ";", "\t", "|"];
const NAMES = /^(points?|names?|点位?|名称)$/i;
const REMARKS = /^(comments?|notes?|remarks?|description|备注|说明)$/i;
const TOTALS = /^((grand |sub)?totals?|sum|summe|gesamt|ergebnis|合计|总计|小计|汇总):?$/i;
/** Matches a header such as "X (mm)". */
const WITH_UNIT = /^(.+?)\s*[([（]\s*(.*?)\s*[)\]）]$/;

/** What a spreadsheet would run as a formula, or turn into a number, a date or a truth value. */
const NO_TEXT =
  /^([=+\-@'＝＋－＠]|(?![1-9]\d{0,9}$)[\d.]|(true|false)$|(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\W?\d+$)/i;

export interface Column {
  readonly name: string;
  /** Missing for an axis that only the points still name. */
  readonly unit?: string;
}

/** A row with trimmed cells. Its number counts from 1, as in the spreadsheet. */
interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

interface Sheet {
  readonly delimiter: string;
  readonly rows: readonly Row[];
  readonly header: Row;
  /** The first row with a quotation mark that is not closed. */
  readonly brokenRow: number | undefined;
}

/** The text begins with a byte order mark, without which Excel does not read it as UTF-8. */
export function pointsToCsv(points: readonly Point[], axes: readonly string[]): string {
  const asText = (name: string): string => (NO_TEXT.test(name) || TOTALS.test(name) ? `'${name}` : name);
  const rows = points.map((point) => [
    asText(point.name),
    ...axes.map((axis) => positionOf(point, axis) ?? ""),
  ]);
  return `\ufeff${unparse([["point", ...axes.map(asText)], ...rows])}\r\n`;
}

/** Throws `INVALID_ARGUMENT`, with the row and the cause, unless every row can be read in only one way. */
export function pointsFromCsv(bytes: Uint8Array, axes: readonly Column[]): Point[] {
  const { delimiter, rows, header, brokenRow } = sheetIn(bytes, axes);
  if (brokenRow !== undefined) throw refusal({ number: brokenRow }, t`A quotation mark is not closed.`);
  const { nameColumn, axisColumns } = columnsOf(header, axes);
  const positionsIn = ({ cells }: Row): [string, string][] =>
    [...axisColumns].flatMap(([axis, column]): [string, string][] =>
      cells[column] ? [[axis, cells[column]]] : [],
    );
  const body = rows.filter(({ number }) => number > header.number);
  const readNumber = numberReader(
    body.flatMap(positionsIn).map(([, text]) => text),
    delimiter,
  );

  // A sort in the spreadsheet can put the header among the points.
  const stray = rows.find((row) => {
    const texts = positionsIn(row).map(([, text]) => text);
    return (
      row.number < header.number && texts.length > 0 && texts.every((text) => /^[+\-−]?\d[\d.,]*$/.test(text))
    );
  });
  if (stray) throw refusal(stray, t`It has positions, but stands above the header in row ${header.number}.`);
  if (body.length === 0) throw refusal(header, t`There are no points below this header.`);

  const isNumbered = body.every(({ cells }) => typeof readNumber(cells[nameColumn] ?? "") === "number");
  if (isNumbered && !NAMES.test(header.cells[nameColumn] ?? ""))
    throw refusal(
      header,
      t`The column ${quote(header.cells[nameColumn])} has numbers, and is no axis. If they are the names, call it "point".`,
    );

  const seen = new Map<string, number>();
  return body.map((row, index) => {
    if (index >= MAX_POINTS) throw refusal(row, t`A machine keeps at most ${MAX_POINTS} points.`);
    checkWidth(row, header);
    const given = unescape(row.cells[nameColumn] ?? "");
    const name = parsePointName(given);
    if (name === undefined) throw refusal(row, t`A point must have ${POINT_NAME_RULE}, not ${quote(given)}.`);
    if (TOTALS.test(row.cells[nameColumn] ?? ""))
      throw refusal(
        row,
        t`${quote(name)} looks like a sum of the rows. Remove it, or put an apostrophe before its name.`,
      );
    const twin = seen.get(keyOf(name));
    if (twin) throw refusal(row, t`The point ${quote(name)} is in row ${twin} already.`);
    seen.set(keyOf(name), row.number);
    const positions = positionsIn(row).map(([axis, text]): [string, number] => {
      const position = readNumber(text);
      if (typeof position !== "number") throw refusal(row, t`${quote(text)} for "${axis}" ${position}.`);
      return [axis, position];
    });
    if (positions.length === 0) throw refusal(row, t`The point ${quote(name)} has no position.`);
    return { name, positions: Object.fromEntries(positions) };
  });
}

function refusal({ number }: Pick<Row, "number">, cause: Text): MotionError {
  return invalid(t`Row ${number}: ${cause} Nothing was imported.`);
}

/** An apostrophe at the start marks a cell as text. */
function unescape(cell: string): string {
  return cell.replace(/^'/, "");
}

/** The right delimiter is the one with which a row names an axis. Counting delimiters could be misled by a title. */
function sheetIn(bytes: Uint8Array, axes: readonly Column[]): Sheet {
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes).replace(/\r\n?/g, "\n");
  // Old Windows programs end a file with Ctrl-Z.
  const lines = text.endsWith("\x1a") ? text.slice(0, -1) : text;
  if (/^(PK\p{Cc}|\ufffd+\p{Cc})/u.test(lines))
    throw invalid(t`This is a workbook, and no CSV file. Save it as CSV UTF-8.`);
  const sheets = DELIMITERS.flatMap((delimiter): Sheet[] => {
    const { data, errors } = parse<string[]>(lines, { delimiter, newline: "\n" });
    const rows = data
      .map((cells, index) => ({ number: index + 1, cells: cells.map((cell) => cell.trim()) }))
      .filter(({ cells }) => cells.some(Boolean));
    const header = rows.find(
      ({ cells }) => cells.filter(Boolean).length > 1 && cells.some((cell) => axisIn(cell, axes)),
    );
    const brokenRow = errors[0] && (errors[0].row ?? 0) + 1;
    return header ? [{ delimiter, rows, header, brokenRow }] : [];
  });
  const [sheet] = sheets.sort((a, b) => a.header.number - b.header.number);
  const names = axes.map(({ name }) => name);
  if (!sheet)
    throw invalid(
      t`No row names an axis. Begin with a header such as "${["point", ...names].join()}", and save as CSV UTF-8. Nothing was imported.`,
    );
  const garbled = sheet.rows.find(
    (row) => row.number >= sheet.header.number && row.cells.join().includes("\ufffd"),
  );
  if (garbled)
    throw refusal(garbled, t`Its letters are neither UTF-8 nor UTF-16. Save the file as CSV UTF-8.`);
  return sheet;
}

function axisIn(
  cell: string,
  axes: readonly Column[],
): { readonly axis: Column; readonly unit?: string } | undefined {
  const find = (text = ""): Column | undefined =>
    axes.find(({ name }) => keyOf(name) === keyOf(unescape(text)));
  const [, name, unit] = find(cell) ? [cell, cell] : (WITH_UNIT.exec(cell) ?? []);
  const axis = find(name);
  return axis && { axis, unit };
}

/** A column that is not understood is refused, because it could be meant for an axis. */
function columnsOf(
  header: Row,
  axes: readonly Column[],
): { nameColumn: number; axisColumns: Map<string, number> } {
  const axisColumns = new Map<string, number>();
  const others: number[] = [];
  for (const [column, cell] of header.cells.entries()) {
    const { axis, unit } = axisIn(cell, axes) ?? {};
    if (!axis && cell && !REMARKS.test(cell)) others.push(column);
    if (!axis) continue;
    if (axisColumns.has(axis.name)) throw refusal(header, t`The axis "${axis.name}" has two columns.`);
    if (unit !== undefined && unit !== axis.unit)
      throw refusal(header, t`The column ${quote(cell)} is not in the axis's unit, ${quote(axis.unit)}.`);
    axisColumns.set(axis.name, column);
  }
  const isNamed = (column: number): boolean => NAMES.test(header.cells[column] ?? "");
  const nameColumn =
    others.find(isNamed) ?? (others[0] === header.cells.findIndex(Boolean) ? others[0] : undefined);
  if (nameColumn === undefined) throw refusal(header, t`There is no column "point", for the names.`);
  const unknown = others.find((column) => column !== nameColumn);
  if (unknown === undefined) return { nameColumn, axisColumns };
  const known = axes.map(({ name }) => name).join(", ");
  throw refusal(
    header,
    t`The column ${quote(header.cells[unknown])} is none of the axes ${known}. Remove it, or call it "comment".`,
  );
}

function checkWidth(row: Row, header: Row): void {
  if (row.cells.some((cell, column) => cell && !header.cells[column]))
    throw refusal(
      row,
      t`It has a value in a column without a header. A decimal comma needs semicolons between the cells.`,
    );
  if (row.cells.length <= header.cells.findLastIndex((cell) => cell && !REMARKS.test(cell)))
    throw refusal(row, t`It has fewer cells than the header. Is the file cut off?`);
}
