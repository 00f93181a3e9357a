/** What a machine stores under a name: a point, a grid or a list. */

import type { WAYS_ROUND } from "../../axis/commands/table";
import type { Data } from "../../axis/taught-points";
import { keyOf } from "../../common/point-name";

/** The limit for the names of one product, for the common names, and for the rows of one list. */
export const MAX_POINTS = 10_000;
export const GRID_ORDERS = ["rows", "serpentine"] as const;

/** Positions by the name of the axis, in that axis's units. */
export type Positions = Readonly<Record<string, number>>;

export interface Point {
  readonly name: string;
  readonly positions: Positions;
}

export interface Grid {
  readonly name: string;
  /** The points at the first cell, at the last cell of the first row, and at the last cell of the first column. */
  readonly corners: readonly [string, string, string];
  readonly columns: number;
  readonly rows: number;
  /** The way from the first cell to the last, for an axis with `modulo`. */
  readonly direction?: (typeof WAYS_ROUND)[number];
  /** Without this, every row is walked in the same direction. */
  readonly order?: "serpentine";
}

export interface ListRow {
  readonly positions: Positions;
  readonly data?: Data;
}

/** All rows have the same axes. */
export interface List {
  readonly name: string;
  readonly rows: readonly ListRow[];
}

/** What has cells. */
export type Pattern = Grid | List;
export type Entry = Point | Pattern;

export function isPoint(entry: Entry | undefined): entry is Point {
  return entry !== undefined && "positions" in entry;
}

export function isGrid(entry: Entry | undefined): entry is Grid {
  return entry !== undefined && "corners" in entry;
}

export function isList(entry: Entry | undefined): entry is List {
  return entry !== undefined && !isPoint(entry) && !isGrid(entry);
}

export function cellCountOf(pattern: Pattern): number {
  return isGrid(pattern) ? pattern.columns * pattern.rows : pattern.rows.length;
}

/** Two patterns with the same shape number their cells alike. */
export function shapeOf(pattern: Pattern): string {
  return isGrid(pattern)
    ? [pattern.columns, pattern.rows, pattern.direction, pattern.order].join()
    : String(pattern.rows.length);
}

export function positionOf({ positions }: ListRow, axis: string): number | undefined {
  return Object.entries(positions).find(([name]) => keyOf(name) === keyOf(axis))?.[1];
}

/** Lays positions over others, whose axes may be spelt in another letter case. */
export function withPositions(before: Positions, changes: Positions): Positions {
  const stored = (axis: string): string =>
    Object.keys(before).find((each) => keyOf(each) === keyOf(axis)) ?? axis;
  return {
    ...before,
    ...Object.fromEntries(Object.entries(changes).map(([axis, at]) => [stored(axis), at])),
  };
}
