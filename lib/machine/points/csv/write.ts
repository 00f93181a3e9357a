/** Points and lists as tables for spreadsheets. */

import { unparse } from "papaparse";
import { asCellText } from "../../../common/csv-text";
import { type ListRow, type Point, positionOf } from "../entries";
import { TOTALS } from "./headings";

export function pointsToCsv(points: readonly Point[], axes: readonly string[]): string {
  const rows = points.map((point) => [point.name, ...axes.map((axis) => positionOf(point, axis) ?? "")]);
  return toCsv([["point", ...axes], ...rows]);
}

export function listToCsv(rows: readonly ListRow[]): string {
  const axes = Object.keys(rows[0]?.positions ?? {});
  const names = [...new Set(rows.flatMap(({ data = {} }) => Object.keys(data)))];
  const cellsOf = (row: ListRow): unknown[] => [
    ...axes.map((axis) => positionOf(row, axis)),
    ...names.map((name) => row.data?.[name] ?? ""),
  ];
  return toCsv([[...axes, ...names], ...rows.map(cellsOf)]);
}

/** The text begins with a byte order mark, without which Excel does not read it as UTF-8. */
function toCsv(rows: readonly (readonly unknown[])[]): string {
  const asText = (cell: unknown): unknown =>
    typeof cell !== "string" ? cell : TOTALS.test(cell) ? `'${cell}` : asCellText(cell);
  return `\ufeff${unparse(rows.map((cells) => cells.map(asText)))}\r\n`;
}
