/** What each column of a sheet is taken for, until the user says otherwise. */

import { axisIn, type CsvAxis, DATA, NAMES, ROW_NUMBERS, UNITS } from "./headings";
import { isNumber } from "./numbers";
import type { Sheet } from "./sheet";
import { splitUnit } from "./units";

/** `unit` is a column with the unit of each row. `doubt` could be an axis, and keeps the file from being read. */
export type Role = `axis ${string}` | "name" | "data" | "unit" | "nothing" | "doubt";

export function axisOf(role: Role | undefined): string | undefined {
  return role?.startsWith("axis ") ? role.slice("axis ".length) : undefined;
}

/** A list has data and no names, and points have names and no data. */
export function guessRoles({ header, body }: Sheet, axes: readonly CsvAxis[], isList: boolean): Role[] {
  const width = body.reduce(
    (most, { cells }) => Math.max(most, cells.findLastIndex(Boolean)),
    header.cells.findLastIndex(Boolean),
  );
  const headings = header.cells.slice(0, width + 1);
  const named = headings.map((heading) => axisIn(heading, axes)?.axis);
  const lacksAxis = axes.some((axis) => !named.includes(axis));
  const roles = headings.map((heading, column): Role => {
    const axis = named[column];
    const cells = body.flatMap((row) => row.cells[column] || []);
    if (axis) return `axis ${axis.name}`;
    if (cells.length === 0) return "nothing";
    if (UNITS.test(heading)) return "unit";
    const counts =
      cells.length === body.length && cells.every((cell, index) => Number(cell) === Number(cells[0]) + index);
    if (ROW_NUMBERS.test(heading) || (heading === "" && column === 0 && counts)) return "nothing";
    const hasNumbers = cells.some((cell) => isNumber(splitUnit(cell, "").number));
    const isKnown = NAMES.test(heading) || DATA.test(heading);
    const isWordy = cells.filter((cell) => !isNumber(splitUnit(cell, "").number)).length > cells.length / 2;
    // A column such as "Z" or "Yy" may be meant for an axis, even if every axis has a column.
    if (hasNumbers && !isKnown && !isWordy && (lacksAxis || /^[a-z\d]{0,2}$/i.test(heading))) return "doubt";
    return isList && heading !== "" ? "data" : "nothing";
  });
  if (isList) return roles;
  const isFree = (column: number): boolean => roles[column] === "nothing";
  const hasWords = (column: number): boolean =>
    body.some(({ cells }) => cells[column] && !isNumber(cells[column]));
  const nameColumn = [
    headings.findIndex((heading, column) => isFree(column) && NAMES.test(heading)),
    headings.findIndex((heading, column) => isFree(column) && hasWords(column) && !DATA.test(heading)),
  ].find((column) => column >= 0);
  return roles.map((role, column) => (column === nameColumn ? "name" : role));
}
