/** The file of a machine's points. docs/points.md describes it. */

import { isRecord } from "../../common/names";
import { keyOf, parsePointName } from "../../common/point-name";
import { type Grid, type Point, PointTable } from "./table";

const FORMAT = 1;

/** Points and grids never change, so each is put into text only once. */
const lines = new WeakMap<object, string>();

function lineOf(item: object): string {
  const line = lines.get(item) ?? `\n  ${JSON.stringify(item)}`;
  lines.set(item, line);
  return line;
}

/** One line for each point, so that a person or a version control can read it. `machine` is only for them. */
export function encodePoints({ points, grids }: PointTable, machine: string): string {
  const list = (items: readonly object[]): string => `[${items.map(lineOf).join()}\n]`;
  return `{"format": ${FORMAT}, "machine": ${JSON.stringify(machine)},\n"points": ${list(points)},\n"grids": ${list(grids)}}\n`;
}

/** Throws what is wrong with the file, as the end of a sentence. Nothing of such a file is used. */
export function decodePoints(bytes: Uint8Array): PointTable {
  const { format, points, grids } = parse(bytes);
  if (typeof format === "number" && format > FORMAT)
    throw new Error(`a newer version of this package has written it, in format ${format}`);
  if (format !== FORMAT || !Array.isArray(points) || !Array.isArray(grids))
    throw new Error("it is no file of points");
  const table = new PointTable();
  table.setPoints(points.map((entry, index) => pointIn(entry) ?? refuse("point", index)));
  for (const [index, entry] of grids.entries()) table.setGrid(gridIn(entry) ?? refuse("grid", index));
  if (table.points.length < points.length || table.grids.length < grids.length)
    throw new Error("it has a name twice");
  return table;
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  try {
    const file: unknown = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    return isRecord(file) ? file : {};
  } catch {
    throw new Error("it is damaged, and no JSON");
  }
}

function refuse(what: string, index: number): never {
  throw new Error(`its ${what} number ${index + 1} is damaged`);
}

function pointIn(entry: unknown): Point | undefined {
  const { name: given, positions } = isRecord(entry) ? entry : {};
  const name = parsePointName(given);
  if (name === undefined || !isRecord(positions) || !Object.values(positions).every(Number.isFinite))
    return undefined;
  const axes = Object.keys(positions);
  return new Set(axes.map(keyOf)).size === axes.length
    ? { name, positions: positions as Point["positions"] }
    : undefined;
}

function gridIn(entry: unknown): Grid | undefined {
  const { name: given, corners: list, columns, rows } = isRecord(entry) ? entry : {};
  const [name, corners] = [parsePointName(given), parseCorners(list)];
  const isCount = (value: unknown): value is number => Number.isInteger(value) && Number(value) >= 1;
  return name !== undefined && corners && isCount(columns) && isCount(rows)
    ? { name, corners, columns, rows }
    : undefined;
}

/** A list of three names, or text with commas between them. */
export function parseCorners(value: unknown): Grid["corners"] | undefined {
  const list: unknown = typeof value === "string" ? value.split(",") : value;
  const [first, rowEnd, columnEnd] = Array.isArray(list) && list.length === 3 ? list.map(parsePointName) : [];
  return first && rowEnd && columnEnd ? [first, rowEnd, columnEnd] : undefined;
}
