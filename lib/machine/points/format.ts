/** The file of a machine's points. docs/points.md describes it. Format 1 has only the common points and grids. */

import { WAYS_ROUND } from "../../axis/commands/table";
import { hasCode, MotionError, textOf } from "../../common/errors";
import { findName, isRecord } from "../../common/names";
import { keyOf, parsePointName } from "../../common/point-name";
import { t, type Text } from "../../common/text";
import { PointBook } from "./book";
import { type Entry, type Grid, isGrid, isList, type List, type Point } from "./entries";
import { parseCorners, readRows, readValues } from "./input";
import { Scope } from "./scope";
import { PointTable } from "./table";

export const FORMAT = 2;

type Stored = Readonly<Record<string, unknown>>;

/** The text of a list is kept, because most changes leave the lists as they are. */
const listTexts = new WeakMap<List, string>();

/** One line for each point and row, so that a person or a version control can read it. `machine` is only for them. */
export function encodePoints({ common, products, selected }: PointBook, machine: string): string {
  const ofProducts = products.map(
    ({ name, values, table }) => `{"name": ${json(name)}, "values": ${json(values)},\n${encodeTable(table)}}`,
  );
  const head = `"format": ${FORMAT}, "machine": ${json(machine)}, "selected": ${json(selected?.name ?? null)}`;
  return `{${head},\n${encodeTable(common)},\n"products": ${lines(ofProducts)}}\n`;
}

function encodeTable({ points, patterns }: PointTable): string {
  const lists = patterns.filter(isList).map((list) => {
    const text = listTexts.get(list) ?? `{"name": ${json(list.name)}, "rows": ${lines(list.rows.map(json))}}`;
    listTexts.set(list, text);
    return text;
  });
  const grids = patterns.filter(isGrid);
  return `"points": ${lines(points.map(json))},\n"grids": ${lines(grids.map(json))},\n"lists": ${lines(lists)}`;
}

function json(value: unknown): string {
  return JSON.stringify(value);
}

function lines(items: readonly string[]): string {
  return items.length === 0 ? "[]" : `[\n  ${items.join(",\n  ")}\n]`;
}

/** Throws what is wrong with the file, as the end of a sentence. */
export function parsePoints(bytes: Uint8Array): Stored {
  try {
    const file: unknown = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    return isRecord(file) ? file : {};
  } catch {
    throw flaw(t`it is damaged, and no JSON`);
  }
}

/** Throws what is wrong with the file, as the end of a sentence. Nothing of such a file is used. */
export function decodePoints(file: Stored): PointBook {
  const { format } = file;
  if (typeof format === "number" && format > FORMAT)
    throw flaw(t`a newer version of this package has written it, in format ${format}`);
  if (format !== 1 && format !== FORMAT) throw flaw(t`it is no file of points`);
  try {
    return bookIn(format === 1 ? { ...file, lists: [], products: [], selected: null } : file);
  } catch (error) {
    throw hasCode(error, "INVALID_CONFIG") ? error : flaw(t`it contradicts itself (${textOf(error)})`);
  }
}

function bookIn(file: Stored): PointBook {
  const book = new PointBook();
  fill(new Scope(book), file);
  for (const [name, stored] of entriesIn(file.products, t`product`, (name, each) => [name, each] as const)) {
    if (book.findProduct(name)) throw flaw(t`it has a name twice`);
    const product = { name, values: readValues(name, stored.values), table: new PointTable() };
    book.setProduct(product);
    fill(new Scope(book, product), stored);
  }
  book.select(parsePointName(file.selected));
  return book;
}

/** A file may hold what no single change would be allowed, such as a product's list with the name of a common point. */
function fill(scope: Scope, { points, grids, lists }: Stored): void {
  const entries: Entry[] = [
    ...entriesIn(points, t`point`, pointIn),
    ...entriesIn(grids, t`grid`, gridIn),
    ...entriesIn(lists, t`list`, (name, { rows }) =>
      Array.isArray(rows) ? { name, rows: readRows(rows, undefined) } : undefined,
    ),
  ];
  for (const entry of entries) {
    if (scope.own.get(entry.name)) throw flaw(t`it has a name twice`);
    scope.own.put(entry);
  }
  if (!scope.product) scope.check(entries);
}

function entriesIn<Made>(
  list: unknown,
  what: Text,
  make: (name: string, stored: Stored) => Made | undefined,
): Made[] {
  if (!Array.isArray(list)) throw flaw(t`it is no file of points`);
  return list.map((each: unknown, index) => {
    const stored = isRecord(each) ? each : {};
    const name = parsePointName(stored.name);
    const made = name === undefined ? undefined : make(name, stored);
    if (made === undefined) throw flaw(t`its ${what} number ${index + 1} is damaged`);
    return made;
  });
}

function flaw(cause: Text): MotionError {
  return new MotionError("INVALID_CONFIG", cause);
}

function pointIn(name: string, { positions }: Stored): Point | undefined {
  if (!isRecord(positions) || !Object.values(positions).every(Number.isFinite)) return undefined;
  const axes = Object.keys(positions);
  return new Set(axes.map(keyOf)).size === axes.length
    ? { name, positions: positions as Point["positions"] }
    : undefined;
}

function gridIn(
  name: string,
  { corners: list, columns, rows, direction: way, order }: Stored,
): Grid | undefined {
  const [direction, corners] = [findName(WAYS_ROUND, way), parseCorners(list)];
  const isCount = (value: unknown): value is number => Number.isInteger(value) && Number(value) >= 1;
  const isOrder = order === undefined || order === "serpentine";
  return corners && isCount(columns) && isCount(rows) && direction === way && isOrder
    ? { name, corners, columns, rows, ...(direction && { direction }), ...(order && { order }) }
    : undefined;
}
