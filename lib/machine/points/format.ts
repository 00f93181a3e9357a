/** The file of a machine's points. docs/points.md describes it. */

import { WAYS_ROUND } from "../../axis/commands/table";
import { MotionError } from "../../common/errors";
import { findName, isRecord } from "../../common/names";
import { keyOf, parsePointName } from "../../common/point-name";
import { t, type Text } from "../../common/text";
import { type Grid, type Point, PointTable } from "./table";

const FORMAT = 1;

/** One line for each point, so that a person or a version control can read it. `machine` is only for them. */
export function encodePoints({ points, grids }: PointTable, machine: string): string {
  const list = (items: readonly object[]): string =>
    `[${items.map((item) => `\n  ${JSON.stringify(item)}`).join()}\n]`;
  return `{"format": ${FORMAT}, "machine": ${JSON.stringify(machine)},\n"points": ${list(points)},\n"grids": ${list(grids)}}\n`;
}

/** Throws what is wrong with the file, as the end of a sentence. Nothing of such a file is used. */
export function decodePoints(bytes: Uint8Array): PointTable {
  const { format, points, grids } = parse(bytes);
  if (typeof format === "number" && format > FORMAT)
    throw new MotionError(
      "INVALID_CONFIG",
      t`a newer version of this package has written it, in format ${format}`,
    );
  if (format !== FORMAT || !Array.isArray(points) || !Array.isArray(grids))
    throw new MotionError("INVALID_CONFIG", t`it is no file of points`);
  const table = new PointTable();
  table.setPoints(points.map((entry, index) => pointIn(entry) ?? refuse(t`point`, index)));
  for (const [index, entry] of grids.entries()) table.setGrid(gridIn(entry) ?? refuse(t`grid`, index));
  if (table.points.length < points.length || table.grids.length < grids.length)
    throw new MotionError("INVALID_CONFIG", t`it has a name twice`);
  return table;
}

function parse(bytes: Uint8Array): Record<string, unknown> {
  try {
    const file: unknown = JSON.parse(new TextDecoder("utf-8", { fatal: true }).decode(bytes));
    return isRecord(file) ? file : {};
  } catch {
    throw new MotionError("INVALID_CONFIG", t`it is damaged, and no JSON`);
  }
}

function refuse(what: Text, index: number): never {
  throw new MotionError("INVALID_CONFIG", t`its ${what} number ${index + 1} is damaged`);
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
  const { name: given, corners: list, columns, rows, direction: way } = isRecord(entry) ? entry : {};
  const direction = findName(WAYS_ROUND, way);
  const [name, corners] = [parsePointName(given), parseCorners(list)];
  const isCount = (value: unknown): value is number => Number.isInteger(value) && Number(value) >= 1;
  return name !== undefined && corners && isCount(columns) && isCount(rows) && direction === way
    ? { name, corners, columns, rows, ...(direction && { direction }) }
    : undefined;
}

/** A list of three names, or text with commas between them. */
export function parseCorners(value: unknown): Grid["corners"] | undefined {
  const list: unknown = typeof value === "string" ? value.split(",") : value;
  const [first, rowEnd, columnEnd] = Array.isArray(list) && list.length === 3 ? list.map(parsePointName) : [];
  return first && rowEnd && columnEnd ? [first, rowEnd, columnEnd] : undefined;
}
