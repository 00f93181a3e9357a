/** What a change of points would break, so that a screen can say it before the change is made. */

import type { ShownSettings } from "../../lib/axis/settings";
import { type Phrase, t, type Text } from "../../lib/common/text";
import { cornerPositions } from "../../lib/machine/points/grid";
import {
  type Grid,
  type Point,
  type PointList,
  positionOf,
  type Positions,
} from "../../lib/machine/points/table";
import { keyOf } from "../../lib/common/point-name";

export interface PointsChange {
  readonly points?: readonly Point[];
  readonly grid?: Grid;
  /** The name of a point or a grid. */
  readonly deletes?: string;
  /** The names of the axes that are being taught, and whose zero the next homing would undo. */
  readonly passingZeros?: readonly string[];
}

/** An import may have thousands of points. */
const MAX_WARNINGS = 4;

export function warningsOf(change: PointsChange, list: PointList, axes: readonly ShownSettings[]): Text[] {
  const { points = [], grid, passingZeros = [] } = change;
  const grids = [
    ...list.grids.filter(({ name }) => !grid || keyOf(name) !== keyOf(grid.name)),
    ...(grid ? [grid] : []),
  ];
  return [
    ...passingZeros.map(
      (axis) =>
        t`The zero of ${axis} was set by hand. The next homing undoes that, and the point would then be in another place.`,
    ),
    ...points.flatMap((point) => {
      const lost = Object.keys(entryNamed(list.points, point.name)?.positions ?? {}).filter(
        (axis) => positionOf(point, axis) === undefined,
      );
      return lost.length > 0
        ? t`${point.name} loses its position for ${lost.join(", ")}, so steps that need it will fail.`
        : [];
    }),
    ...grids.flatMap((each) => gridWarnings(each, change, list, axes)),
    ...points.flatMap((point) =>
      axes.flatMap((axis) => reachWarning(axis, point.name, positionOf(point, axis.name))),
    ),
  ].slice(0, MAX_WARNINGS);
}

function reachWarning({ name, unit, min, max }: ShownSettings, place: Phrase, position = NaN): Text[] {
  const isOutside = position < (min ?? -Infinity) || position > (max ?? Infinity);
  return isOutside ? [t`${name} cannot reach ${place}: ${position} ${unit} is outside its limits.`] : [];
}

export function entryNamed<Entry extends { readonly name: string }>(
  entries: readonly Entry[],
  name: string,
): Entry | undefined {
  return entries.find((entry) => keyOf(entry.name) === keyOf(name));
}

/** The point after a teach, which leaves its other axes as they are. */
export function taught(name: string, positions: Positions, { points }: PointList): Point {
  const others = Object.entries(entryNamed(points, name)?.positions ?? {}).filter(
    ([axis]) => positionOf({ name, positions }, axis) === undefined,
  );
  return { name, positions: { ...Object.fromEntries(others), ...positions } };
}

function gridWarnings(
  grid: Grid,
  { points = [], deletes = "" }: PointsChange,
  list: PointList,
  axes: readonly ShownSettings[],
): Text[] {
  const { name, columns, rows, direction } = grid;
  const before = entryNamed(list.grids, name);
  const taken = before?.taken ?? 0;
  if (keyOf(deletes) === keyOf(name))
    return taken > 0 ? [t`${name} has taken cells (${taken}), which will be forgotten.`] : [];

  const cornerPoints = grid.corners.map((corner) => entryNamed([...points, ...list.points], corner));
  const corners = cornerPoints.map(placeOf);
  const isShifted =
    String(corners) !== String(before?.corners.map((corner) => placeOf(entryNamed(list.points, corner))));
  const isReshaped = before?.columns !== columns || before.rows !== rows || before.direction !== direction;
  const used = corners.filter((place, index) => place && [2, columns, rows][index] !== 1);
  const warnings: Text[] = [];
  if (taken > 0 && isReshaped)
    warnings.push(
      t`${name} has taken cells (${taken}). With another shape, it counts as full until its next cell is set.`,
    );
  else if (taken > 0 && isShifted)
    warnings.push(t`${name} has taken cells (${taken}), and its cells will be in other places.`);
  if ((isShifted || isReshaped) && new Set(used).size < used.length)
    warnings.push(t`Two corners of ${name} are in the same place, so its cells fall together.`);
  // The fourth corner is no taught point.
  for (const axis of (isShifted || isReshaped) && columns > 1 && rows > 1 ? axes : []) {
    const positions = cornerPoints.map((point) => (point && positionOf(point, axis.name)) ?? NaN);
    warnings.push(
      ...reachWarning(axis, t`the last cell of ${name}`, cornerPositions(grid, positions).at(-1)),
    );
  }
  return warnings;
}

/** A text that is equal for two points in the same place. */
function placeOf(point: Point | undefined): string {
  return Object.entries(point?.positions ?? {})
    .map(([axis, position]) => `${keyOf(axis)} ${position}`)
    .sort()
    .join();
}
