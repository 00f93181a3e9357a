/** Reads points, rows and values as a message or a file gives them. Each function throws `INVALID_ARGUMENT`. */

import type { Data } from "../../axis/taught-points";
import { invalid } from "../../common/errors";
import { isRecord, quote } from "../../common/names";
import { parseNumber } from "../../common/numbers";
import { keyOf, parsePointName, POINT_NAME_RULE } from "../../common/point-name";
import { t, type Text } from "../../common/text";
import { type Grid, type ListRow, MAX_POINTS, type Point, type Positions } from "./entries";

const MAX_VALUES = 100;
const MAX_TEXT_LENGTH = 1000;

/** The axes that may be named. Undefined stands for any. */
type Axes = readonly string[] | undefined;

export function readPoints(given: Readonly<Record<string, unknown>>, axes: Axes): Point[] {
  const points = new Map<string, Point>();
  for (const [text, positions] of Object.entries(given)) {
    const name = parsePointName(text);
    if (name === undefined) throw invalid(t`A point must have ${POINT_NAME_RULE}, not ${quote(text)}.`);
    if (points.has(keyOf(name))) throw invalid(t`The point ${quote(name)} was given twice.`);
    points.set(keyOf(name), { name, positions: readPositions(t`The point ${quote(name)}`, positions, axes) });
  }
  return [...points.values()];
}

export function readRows(given: readonly unknown[], axes: Axes): ListRow[] {
  if (given.length === 0 || given.length > MAX_POINTS)
    throw invalid(t`A list has 1 to ${MAX_POINTS} rows, not ${given.length}.`);
  let firstAxes: string | undefined;
  return Array.from(given, (row, index) => {
    const what = t`Row ${index + 1}`;
    const { positions: givenPositions, data: givenData, ...others } = isRecord(row) ? row : {};
    const [other] = Object.keys(others);
    if (other !== undefined)
      throw invalid(t`${what} has ${quote(other)}. A row has only "positions" and "data".`);
    const [positions, data] = [readPositions(what, givenPositions, axes), readData(what, givenData ?? {})];
    const ownAxes = Object.keys(positions).sort().join(", ");
    if (ownAxes !== (firstAxes ??= ownAxes))
      throw invalid(
        t`${what} has the axes ${ownAxes}, but the first has ${firstAxes}. All rows need the same.`,
      );
    return Object.keys(data).length > 0 ? { positions, data } : { positions };
  });
}

/** Lays the given values over those of `before`. Null removes a value. */
export function readData(what: Text, given: unknown, before: Data = {}): Data {
  if (!isRecord(given)) throw invalid(t`${what} must have an object of values, not ${quote(given)}.`);
  const values = new Map(Object.entries(before));
  for (const [text, value] of Object.entries(given)) {
    const name = parsePointName(text);
    if (name === undefined) throw invalid(t`A value must have ${POINT_NAME_RULE}, not ${quote(text)}.`);
    if (value === null) values.delete(name);
    else if (isValue(value)) values.set(name, value);
    else
      throw invalid(
        t`${what} must have a number, true, false or a text of up to ${MAX_TEXT_LENGTH} characters as ${quote(name)}, not ${quote(value)}.`,
      );
  }
  if (values.size > MAX_VALUES) throw invalid(t`${what} has more than ${MAX_VALUES} values.`);
  return Object.fromEntries(values);
}

/** A message has the values of its product beside the product's name. */
export function readValues(product: string, given: unknown, before?: Data): Data {
  const values = readData(t`The product ${quote(product)}`, given, before);
  if ("name" in values)
    throw invalid(t`A product cannot have a value called "name". Call it something else.`);
  return values;
}

function isValue(value: unknown): value is Data[string] {
  return typeof value === "string"
    ? value.length <= MAX_TEXT_LENGTH
    : typeof value === "boolean" || Number.isFinite(value);
}

function readPositions(what: Text, given: unknown, axes: Axes): Positions {
  const positions = new Map<string, number>();
  for (const [text, value] of Object.entries(isRecord(given) ? given : {})) {
    const axis = axes ? axes.find((each) => keyOf(each) === keyOf(text.trim())) : text;
    const position = parseNumber(value);
    if (axis === undefined)
      throw invalid(
        t`${what} names the axis ${quote(text)}, but the machine has ${axes?.length ? axes.join(", ") : t`none`}.`,
      );
    if (position === undefined)
      throw invalid(t`${what} must have a number for "${axis}", not ${quote(value)}.`);
    if (positions.has(axis)) throw invalid(t`${what} has "${axis}" twice.`);
    positions.set(axis, position);
  }
  if (positions.size === 0)
    throw invalid(t`${what} needs a position for at least one axis, by the name of the axis.`);
  return Object.fromEntries(positions);
}

/** A list of three names, or text with commas between them. */
export function parseCorners(value: unknown): Grid["corners"] | undefined {
  const list: unknown = typeof value === "string" ? value.split(",") : value;
  const [first, rowEnd, columnEnd] = Array.isArray(list) && list.length === 3 ? list.map(parsePointName) : [];
  return first && rowEnd && columnEnd ? [first, rowEnd, columnEnd] : undefined;
}
