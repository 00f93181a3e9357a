/** Finds the table in a CSV file: its encoding, its delimiter, its header and its rows. */

import { parse } from "papaparse";
import { invalid, type MotionError } from "../../../common/errors";
import { t, type Text } from "../../../common/text";
import { MAX_POINTS } from "../entries";
import { type Guess, guessEncoding } from "./encoding";
import { axisIn, type CsvAxis } from "./headings";
import { isNumber } from "./numbers";
import { isUnit, splitUnit } from "./units";

export const MAX_FILE_BYTES = 10 * 2 ** 20;
const DELIMITERS = [",", ";", "\t", "|"];
/** The header is looked for in this much of a file. */
const HEAD_LENGTH = 50_000;
const MAX_COLUMNS = 200;

/** A row with trimmed cells. Its number counts from 1, as in the spreadsheet. */
export interface Row {
  readonly number: number;
  readonly cells: readonly string[];
}

export interface Sheet extends Guess {
  readonly delimiter: string;
  /** The rows above the header. */
  readonly titles: readonly Row[];
  readonly header: Row;
  /** A row of units under the header. */
  readonly units?: Row;
  readonly body: readonly Row[];
}

export function refusal({ number }: Pick<Row, "number">, cause: Text): MotionError {
  return invalid(t`Row ${number}: ${cause} Nothing was imported.`);
}

export function checkSize(bytes: number): void {
  if (bytes > MAX_FILE_BYTES) throw invalid(t`The file has more than 10 MB. Nothing was imported.`);
}

export function noAxisNamed(axes: readonly CsvAxis[]): MotionError {
  const header = ["point", ...axes.map(({ name }) => name)].join();
  return invalid(t`No row names an axis. Begin with a header such as "${header}". Nothing was imported.`);
}

/** Throws `INVALID_ARGUMENT` for a file that has no table. `chosen` is an encoding that the user has chosen. */
export function openSheet(bytes: Uint8Array, axes: readonly CsvAxis[], chosen?: string): Sheet {
  checkSize(bytes.length);
  if (
    ["50,4b,3,4", "d0,cf,11,e0"].includes([...bytes.subarray(0, 4)].map((byte) => byte.toString(16)).join())
  )
    throw invalid(t`This is a workbook, and no CSV file. Save it as CSV UTF-8.`);
  const guess = chosen === undefined ? guessEncoding(bytes) : { encoding: chosen, isSure: true };
  const whole = new TextDecoder(guess.encoding).decode(bytes).replace(/\r\n?/g, "\n");
  // Old Windows programs end a file with Ctrl-Z.
  const text = whole.endsWith("\x1a") ? whole.slice(0, -1) : whole;
  const { delimiter, index } = findHeader(text.slice(0, HEAD_LENGTH), axes);
  const rows = rowsIn(text, delimiter, index + MAX_POINTS + 3, true);
  const [header = { number: 1, cells: [] }, next] = rows.slice(index);
  const units = next && isRowOfUnits(next, header, axes) ? next : undefined;
  const body = rows.slice(index + (units ? 2 : 1));
  const [excess] = body.slice(MAX_POINTS);
  if (excess) throw refusal(excess, t`A file may have at most ${MAX_POINTS} rows.`);
  if (body.length === 0) throw refusal(header, t`There are no points below this header.`);
  if (header.cells.findLastIndex(Boolean) >= MAX_COLUMNS)
    throw refusal(header, t`It has more than ${MAX_COLUMNS} columns.`);
  return { ...guess, delimiter, titles: rows.slice(0, index), header, units, body };
}

/** Gives at most `limit` of the rows that are not empty. */
function rowsIn(text: string, delimiter: string, limit: number, isWhole: boolean): Row[] {
  const rows: Row[] = [];
  let number = 0;
  parse<string[]>(text, {
    delimiter,
    newline: "\n",
    // The fast mode would split the whole text before the first row.
    fastMode: false,
    step({ data, errors }, parser) {
      number++;
      if (isWhole && errors.length > 0) throw refusal({ number }, t`A quotation mark is not closed.`);
      const cells = data.map((cell) => cell.trim());
      if (cells.some(Boolean) && rows.push({ number, cells }) >= limit) parser.abort();
    },
  });
  return rows;
}

/**
 * The right delimiter is the one with which a row names an axis, because a count of delimiters could be misled by a
 * title. If no row does, the header is a row of words above a row with numbers, and the user must name its columns.
 */
function findHeader(head: string, axes: readonly CsvAxis[]): { delimiter: string; index: number } {
  const hasNumber = (row: Row | undefined): boolean =>
    row?.cells.some((cell) => isNumber(splitUnit(cell, "").number)) === true;
  const isWide = ({ cells }: Row): boolean => cells.filter(Boolean).length > 1;
  const namesAxis = ({ cells }: Row): boolean =>
    cells.slice(0, MAX_COLUMNS).some((cell) => axisIn(cell, axes));
  const tables = DELIMITERS.map((delimiter) => ({ delimiter, rows: rowsIn(head, delimiter, 200, false) }));
  const tests: ((row: Row, next: Row | undefined) => boolean)[] = [
    (row) => isWide(row) && namesAxis(row),
    (row, next) => isWide(row) && !hasNumber(row) && hasNumber(next),
    namesAxis,
  ];
  for (const test of tests) {
    const found = tables.flatMap(({ delimiter, rows }) => {
      const index = rows.findIndex((row, each) => test(row, rows[each + 1]));
      return index < 0 ? [] : { delimiter, index, number: rows[index]?.number ?? 0 };
    });
    const [first] = found.sort((a, b) => a.number - b.number);
    if (first) return first;
  }
  throw noAxisNamed(axes);
}

/** The text of a cell in the row of units, such as "[mm]" or "in mm". A dash stands for none. */
export function unitIn(cell = ""): string {
  return cell
    .normalize("NFKC")
    .replace(/^[([]\s*|\s*[)\]]$/g, "")
    .replace(/^in\s+|^[-–]$/g, "");
}

function isRowOfUnits({ cells }: Row, header: Row, axes: readonly CsvAxis[]): boolean {
  const isItsUnit = (cell: string, column: number): boolean =>
    isUnit(unitIn(cell), axisIn(header.cells[column] ?? "", axes)?.axis.unit);
  const hasOnlyDashes = cells.every((cell) => unitIn(cell) === "");
  return (
    (hasOnlyDashes || cells.slice(0, MAX_COLUMNS).some(isItsUnit)) &&
    !cells.some((cell) => isNumber(splitUnit(cell, "").number))
  );
}
