/** What the heading of a column says, in English, German or Chinese. */

import { keyOf } from "../../../common/point-name";
import { isUnit } from "./units";

export interface CsvAxis {
  readonly name: string;
  /** Missing for an axis that only the points still name. */
  readonly unit?: string;
}

export const NAMES =
  /^(points?|(point ?)?names?|label|designator|ref(des|erence)?|punkt(name)?|bezeichnung|点位?|点位?名称?|名称|位号)$/i;
export const ROW_NUMBERS =
  /^(#|(no|nr|pos)\.?|number|nummer|id|index|row|line|zeile|lfd\.? ?nr\.?|序号|编号|行号?)$/i;
export const UNITS = /^(units?|einheit|单位)$/i;
export const TOTALS = /^((grand |sub)?totals?|sum|summe|gesamt|ergebnis|合计|总计|小计|汇总):?$/i;
/** Columns that may hold numbers, and are no positions of an axis. */
export const DATA =
  /^(comments?|notes?|remarks?|description|bemerkung|kommentar|val(ue)?|package|footprint|layer|side|rot(ation)?|(ref|pad)[ -][xy]|pins|dwell|speed|time|delay|zeit|verweilzeit|geschwindigkeit)(?![a-z])|备注|说明|封装|层|角度|速度|时间|延时/i;

const IN_BRACKETS = /^(.+?)\s*[([]\s*(?:in\s+)?(.*?)\s*[)\]]$/;
const UNIT_AT_END = /^(.+?)(?:\s+in\s+|\s*[/_,\s-]\s*)([^/_,\s-]+)$/;
const BEFORE_NAME =
  /^(mid|cent(er|re)|pos(ition)?|location|coord(inate)?|axis|achse|中心|坐标|位置)[\s_.-]*/i;
const AFTER_NAME = /[\s_.-]*(axis|achse|pos(ition)?|coord(inate)?|koordinate|wert|轴|轴?坐标|轴?位置)$/i;
const MAX_LENGTH = 120;

/** An apostrophe at the start marks a cell as text. */
export function unescape(cell: string): string {
  return cell.replace(/^'/, "");
}

/** The axis and the unit of a heading such as "X (mm)", "X/mm", "Mid X" or "X坐标". */
export function axisIn(
  heading: string,
  axes: readonly CsvAxis[],
): { readonly axis: CsvAxis; readonly unit?: string } | undefined {
  if (heading.length > MAX_LENGTH) return undefined;
  const named = (text: string): CsvAxis | undefined =>
    axes.find(({ name }) => keyOf(name.normalize("NFKC")) === keyOf(text));
  const find = (text: string): CsvAxis | undefined =>
    named(text) ?? named(text.replace(BEFORE_NAME, "").replace(AFTER_NAME, ""));
  const whole = find(plain(heading));
  if (whole) return { axis: whole };
  const { rest, unit } = splitHeading(heading, (text, name) => isUnit(text, find(name)?.unit));
  const axis = find(rest);
  return axis && { axis, unit };
}

/** Takes the unit off the end of a heading. Whatever stands in brackets is a unit. */
export function splitHeading(
  heading: string,
  isItsUnit: (text: string, rest: string) => boolean,
): { readonly rest: string; readonly unit?: string } {
  const text = plain(heading).slice(0, MAX_LENGTH);
  const [, before, bracketed] = IN_BRACKETS.exec(text) ?? [];
  if (before !== undefined) return { rest: before, unit: bracketed };
  const [, rest = "", unit = ""] = UNIT_AT_END.exec(text) ?? [];
  return isItsUnit(unit, rest) ? { rest, unit } : { rest: text };
}

function plain(heading: string): string {
  return unescape(heading).normalize("NFKC").replace(/\s+/g, " ");
}
