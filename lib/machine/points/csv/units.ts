/** The units that a file may give its positions in. */

import { tidy } from "../../../common/numbers";

/** The units that a user can choose for a whole file. */
export const FILE_UNITS = ["mm", "inch", "mil"];

/** Each length by its names, with its size in millimetres. */
const LENGTHS: readonly (readonly [RegExp, number])[] = [
  [/^(mm|millimet(er|re)[sn]?|毫米)$/, 1],
  [/^(cm|厘米)$/, 10],
  [/^(m|米)$/, 1000],
  [/^([uμ]m|microns?|微米)$/, 0.001],
  [/^(in\.?|inch(es)?|zoll|"|′′|''|英寸)$/, 25.4],
  [/^(mils?|thou|密耳)$/, 0.0254],
];
const DEGREES = /^(°|deg(rees?)?|grad|度)$/;

function normal(unit: string): string {
  return unit.normalize("NFKC").trim().toLowerCase();
}

function millimetresIn(unit: string): number | undefined {
  return LENGTHS.find(([names]) => names.test(normal(unit)))?.[1];
}

export function isLength(unit: string): boolean {
  return millimetresIn(unit) !== undefined;
}

export function isAngle(unit: string): boolean {
  return DEGREES.test(normal(unit));
}

/** Whether a text is a unit that this file knows, or else the unit `own`. */
export function isUnit(text: string, own = ""): boolean {
  return isLength(text) || isAngle(text) || (text !== "" && normal(text) === normal(own));
}

/** How many of the unit `to` make one of the unit `from`. Undefined if there is no such number. */
export function factorOf(from: string, to: string): number | undefined {
  if (normal(from) === normal(to) || (isAngle(from) && isAngle(to))) return 1;
  const factor = (millimetresIn(from) ?? NaN) / (millimetresIn(to) ?? NaN);
  return Number.isNaN(factor) ? undefined : factor;
}

export function convert(value: number, factor: number): number {
  return factor === 1 ? value : tidy(value * factor);
}

/** Splits a cell such as "12.5mm". A cell without a unit at its end is left whole. */
export function splitUnit(
  cell: string,
  own: string | undefined,
): { readonly number: string; readonly unit?: string } {
  const [, number, unit] =
    (cell.length < 100 && /^(.*[\d０-９])\s*([^\d０-９.,\s][^\d０-９]*)$/.exec(cell)) || [];
  return number !== undefined && unit !== undefined && isUnit(unit, own)
    ? { number, unit }
    : { number: cell };
}

const LABELLED = /(?:\bunits?(?: used| of \w+)?|einheit(?:en)?|单位)\s*[:=]\s*([^\s\d,;()[\]]+)/gi;
const DECLARED = /(?:\bin\s|\bunits?\s|einheit\s|单位为?\s*|[([])([^\s\d,;()[\]]+)/gi;
/** A unit that follows a number is that number's own, as in "Plate 100 mm". */
const MENTIONED = /(?<![\d\p{sc=Latin}]|\d\s)(mm|mils?|thou|inch(?:es)?|zoll|英寸|毫米)(?!\p{sc=Latin})/giu;

/** The units that a title declares for the file, and those that it only mentions. */
export function unitsInTitle(title: string): { readonly declared: string[]; readonly mentioned: string[] } {
  const text = title.slice(0, 1000).normalize("NFKC");
  const found = (pattern: RegExp): string[] =>
    [...text.matchAll(pattern)].map(([, unit = ""]) => unit.replace(/[.。]$/, ""));
  return { declared: [...found(LABELLED), ...found(DECLARED).filter(isLength)], mentioned: found(MENTIONED) };
}
