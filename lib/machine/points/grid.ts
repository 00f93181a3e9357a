import type { GridCell } from "../../axis/taught-points";
import { MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import { tidy } from "../../common/numbers";
import type { Grid } from "./table";

/** Cells count from 1, row by row. */
export function cellOf({ name, columns, rows }: Grid, number: number): GridCell {
  const count = columns * rows;
  if (number < 1 || number > count)
    throw new MotionError(
      "OUT_OF_RANGE",
      `The grid ${quote(name)} has the cells 1 to ${count}, and no ${number}.`,
    );
  return {
    number,
    column: 1 + ((number - 1) % columns),
    row: Math.ceil(number / columns),
    isLast: number === count,
  };
}

/** Where one axis is at a cell, from where it is at the three corners. So a tray may be askew, or tilted. */
export function positionAt(
  { column, row }: GridCell,
  { columns, rows }: Grid,
  corners: readonly number[],
): number {
  const [first = NaN, rowEnd = NaN, columnEnd = NaN] = corners;
  const along = (end: number, index: number, count: number): number =>
    count === 1 ? 0 : ((end - first) * (index - 1)) / (count - 1);
  return tidy(first + along(rowEnd, column, columns) + along(columnEnd, row, rows));
}

/** Corners that are this near to each other across the zero, in turns, are meant to be the same angle. */
const SAME_ANGLE = 0.01;

/** For an axis with `modulo`. From 340° to 20° a row could go either way round, and is refused. */
export function inOneTurn(corners: readonly number[], modulo: number, { name }: Grid): number[] {
  const [first = NaN] = corners;
  return corners.map((corner) => {
    const turns = Math.round((corner - first) / modulo);
    if (Math.abs(corner - first) <= modulo / 2) return corner;
    if (Math.abs(corner - first - turns * modulo) <= SAME_ANGLE * modulo) return corner - turns * modulo;
    const message = `The corners of the grid ${quote(name)} are at ${first} and ${corner}, which does not say which way round it goes. Edit one to be within half a turn of the other, if need be below 0 or past ${modulo}.`;
    throw new MotionError("OUT_OF_RANGE", message);
  });
}
