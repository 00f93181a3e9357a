/** What a change of points would break, so that a screen can say it before the change is made. */

import type { ShownSettings } from "../../lib/axis/settings";
import { type Phrase, t, type Text } from "../../lib/common/text";
import { parseNumber } from "../../lib/common/numbers";
import { keyOf } from "../../lib/common/point-name";
import {
  type Grid,
  type List,
  type Point,
  positionOf,
  type Positions,
  shapeOf,
  withPositions,
} from "../../lib/machine/points/entries";
import { cornerPositions } from "../../lib/machine/points/grid";
import type { PointList } from "../../lib/machine/points/listing";

export interface PointsChange {
  readonly points?: readonly Point[];
  readonly grid?: Grid;
  readonly list?: List;
  /** The name of a point, a grid or a list. */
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
    ...(change.list ? listWarnings(change.list, list, axes) : []),
    ...points.flatMap((point) =>
      axes.flatMap((axis) => reachWarning(axis, point.name, positionOf(point, axis.name))),
    ),
  ].slice(0, MAX_WARNINGS);
}

export function isOutside({ min, max }: ShownSettings, position = NaN): boolean {
  return position < (min ?? -Infinity) || position > (max ?? Infinity);
}

function reachWarning(axis: ShownSettings, place: Phrase, position = NaN): Text[] {
  const { name, unit } = axis;
  return isOutside(axis, position)
    ? [t`${name} cannot reach ${place}: ${position} ${unit} is outside its limits.`]
    : [];
}

/** An import looks thousands of names up in the same list. */
const indexes = new WeakMap<object, ReadonlyMap<string, unknown>>();

export function entryNamed<Entry extends { readonly name: string }>(
  entries: readonly Entry[],
  name: string,
): Entry | undefined {
  const index = indexes.get(entries) ?? new Map(entries.map((entry) => [keyOf(entry.name), entry]));
  indexes.set(entries, index);
  return index.get(keyOf(name)) as Entry | undefined;
}

/** The grid or the list of that name. */
export function patternNamed(
  { grids, lists }: PointList,
  name: string,
): PointList["grids" | "lists"][number] | undefined {
  return entryNamed(grids, name) ?? entryNamed(lists, name);
}

/** Whether a point, a grid or a list has that name. */
export function hasEntry(list: PointList, name: string): boolean {
  return (entryNamed(list.points, name) ?? patternNamed(list, name)) !== undefined;
}

/** The place that says which axes an entry has. */
export function firstPlaceOf(list: PointList, name: string): Pick<Point, "positions"> | undefined {
  return (
    entryNamed(list.lists, name)?.rows[0] ??
    entryNamed(list.points, entryNamed(list.grids, name)?.corners[0] ?? name)
  );
}

/** Whether a product is selected, and has this name only from the common entries. */
export function isCommon(list: PointList, name: string): boolean {
  return (
    list.product !== null && hasEntry(list, name) && !list.own.some((each) => keyOf(each) === keyOf(name))
  );
}

/** The point after a teach, which leaves its other axes as they are. */
export function taught(name: string, positions: Positions, { points }: PointList): Point {
  return { name, positions: withPositions(entryNamed(points, name)?.positions ?? {}, positions) };
}

function listWarnings({ name, rows }: List, { lists }: PointList, axes: readonly ShownSettings[]): Text[] {
  const before = entryNamed(lists, name);
  const taken = before?.taken ?? 0;
  return [
    ...(taken > 0 && before?.rows.length !== rows.length ? [reshaped(name, taken)] : []),
    ...rows.flatMap((row, index) =>
      axes.flatMap((axis) => reachWarning(axis, t`row ${index + 1}`, positionOf(row, axis.name))),
    ),
    ...gapsIn(rows),
  ];
}

/** A step that takes a number from the data would fail at such a row, with the tool already there. */
function gapsIn(rows: List["rows"]): Text[] {
  const numbers = new Set(
    rows.flatMap(({ data = {} }) =>
      Object.keys(data).filter((name) => parseNumber(data[name]) !== undefined),
    ),
  );
  return [...numbers].flatMap((name) => {
    const lacks = rows.map(({ data }) => parseNumber(data?.[name]) === undefined);
    const isMostlyNumbers = lacks.filter(Boolean).length <= rows.length / 2;
    return isMostlyNumbers && lacks.includes(true)
      ? t`Row ${lacks.indexOf(true) + 1} has no number for "${name}".`
      : [];
  });
}

function reshaped(name: string, taken: number): Text {
  return t`${name} has taken cells (${taken}). With another shape, it counts as full until its next cell is set.`;
}

function gridWarnings(
  grid: Grid,
  { points = [], deletes = "" }: PointsChange,
  list: PointList,
  axes: readonly ShownSettings[],
): Text[] {
  const { name, columns, rows } = grid;
  const before = entryNamed(list.grids, name);
  const taken = before?.taken ?? 0;
  if (keyOf(deletes) === keyOf(name))
    return taken > 0 ? [t`${name} has taken cells (${taken}), which will be forgotten.`] : [];

  const cornerPoints = grid.corners.map(
    (corner) => entryNamed(points, corner) ?? entryNamed(list.points, corner),
  );
  const corners = cornerPoints.map(placeOf);
  const isShifted =
    String(corners) !== String(before?.corners.map((corner) => placeOf(entryNamed(list.points, corner))));
  const isReshaped = !before || shapeOf(before) !== shapeOf(grid);
  const used = corners.filter((place, index) => place && [2, columns, rows][index] !== 1);
  const warnings: Text[] = [];
  if (taken > 0 && isReshaped) warnings.push(reshaped(name, taken));
  else if (taken > 0 && isShifted)
    warnings.push(t`${name} has taken cells (${taken}), and its cells will be in other places.`);
  if ((isShifted || isReshaped) && new Set(used).size < used.length)
    warnings.push(t`Two corners of ${name} are in the same place, so its cells fall together.`);
  const axesOf = (point: Point | undefined): string =>
    Object.keys(point?.positions ?? {})
      .map(keyOf)
      .sort()
      .join();
  if (isShifted && cornerPoints.every(Boolean) && new Set(cornerPoints.map(axesOf)).size > 1)
    warnings.push(
      t`The corners of ${name} have different axes. A move works only with the axes that all of them have.`,
    );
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
