import { asCellText } from "../../common/csv-text";
import { inWords, type Phrase } from "../../common/text";
import type { Entry } from "./entry";

const COLUMNS = ["time", "kind", "text", "source", "axis", "code", "step", "count", "lastTime"];

/** The times are local, in a form that spreadsheets read. The byte order mark tells Excel that the text is UTF-8. */
export function historyToCsv(entries: readonly Entry[]): string {
  const axes = [...new Set(entries.flatMap(({ positions }) => Object.keys(positions)))];
  const cell = (words: Phrase | null): string =>
    `"${asCellText(inWords(words ?? "")).replaceAll('"', '""')}"`;
  const local = (time: number): string => new Date(time).toLocaleString("sv");
  const rows = entries.map(({ time, kind, text, source, axis, code, step, count, lastTime, positions }) => [
    local(time),
    ...[kind, text, source, axis, code, step].map(cell),
    count,
    local(lastTime),
    ...axes.map((name) => positions[name] ?? ""),
  ]);
  return `\ufeff${[[...COLUMNS, ...axes.map(cell)], ...rows].map((row) => `${row.join()}\r\n`).join("")}`;
}
