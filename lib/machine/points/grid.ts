import type { GridCell } from "../../axis/taught-points";
import { MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import { mod, tidy } from "../../common/numbers";
import { t } from "../../common/text";
import { cellCountOf, type Grid, isGrid, type Pattern } from "./entries";

/** Cells count from 1, row by row. A list is one column. */
export function cellOf(pattern: Pattern, number: number): GridCell {
  const count = cellCountOf(pattern);
  if (number < 1 || number > count)
    throw new MotionError(
      "OUT_OF_RANGE",
      t`${quote(pattern.name)} has the cells 1 to ${count}, and no ${number}.`,
    );
  const isLast = number === count;
  if (!isGrid(pattern))
    return { number, column: 1, row: number, isLast, data: { ...pattern.rows[number - 1]?.data } };
  const { columns, order } = pattern;
  const [row, along] = [Math.ceil(number / columns), (number - 1) % columns];
  return {
    number,
    column: order === "serpentine" && row % 2 === 0 ? columns - along : 1 + along,
    row,
    isLast,
  };
}

/** Interpolates an axis's position at a cell from its positions at three corners. So a tray may be askew or tilted. */
export function positionAt(
  { column, row }: Pick<GridCell, "column" | "row">,
  { columns, rows }: Grid,
  corners: readonly number[],
): number {
  const [first = NaN, rowEnd = NaN, columnEnd = NaN] = corners;
  const along = (end: number, index: number, count: number): number =>
    count === 1 ? 0 : ((end - first) * (index - 1)) / (count - 1);
  return tidy(first + along(rowEnd, column, columns) + along(columnEnd, row, rows));
}

/** An axis's positions at all four corners. Every other cell lies between them. */
export function cornerPositions(grid: Grid, corners: readonly number[]): number[] {
  return [1, grid.rows].flatMap((row) =>
    [1, grid.columns].map((column) => positionAt({ column, row }, grid, corners)),
  );
}

/** The assumed accuracy of a taught angle, in turns. */
const SAME_ANGLE = 0.01;

/** Unwraps the corners for an axis with `modulo`. Throws if it is not known which way round the grid goes. */
export function inOneTurn(corners: readonly number[], modulo: number, grid: Grid): number[] {
  const [first = NaN] = corners;
  const counts = [1, grid.columns, grid.rows];
  return corners.map((corner, index) => {
    const span = spanOf(corner - first, modulo, counts[index] ?? 1, grid.direction);
    if (span !== undefined) return first + span;
    const text = t`The corners of the grid ${quote(grid.name)} are at ${first} and ${corner}, which does not say which way round it goes. Give the grid a <direction>.`;
    throw new MotionError("OUT_OF_RANGE", text);
  });
}

/** The signed distance from the first to the last of `count` cells, whose angles differ by `apart`. */
function spanOf(
  apart: number,
  turn: number,
  count: number,
  direction: Grid["direction"],
): number | undefined {
  const shortest = apart - Math.round(apart / turn) * turn;
  const pitch = turn / count;
  const slack = Math.min(SAME_ANGLE * turn, pitch / 4);
  if (count === 1 || direction === "shortest") return shortest;
  if (direction)
    return Math.abs(shortest) <= slack ? shortest : mod(apart, turn) - (direction === "negative" ? turn : 0);
  // The last pocket of a full ring is one pitch short of a turn.
  if (Math.abs(apart) <= turn / 2 || Math.abs(Math.abs(apart) + pitch - turn) <= slack) return apart;
  return Math.abs(shortest) <= SAME_ANGLE * turn ? shortest : undefined;
}
