import { parseNumber } from "../../common/numbers";
import { t } from "../../common/text";

/** The positions from `low` to `high`, in the units of an axis. */
export interface Span {
  readonly low: number;
  readonly high: number;
}

/** A condition of a permit: an input that must be on, or the span in which another axis must be. */
export type Condition = { readonly text: string } & (
  | { readonly input: string; readonly axis?: undefined }
  | ({ readonly input?: undefined; readonly axis: string } & Span)
);

export const CONDITION_RULE = t`an input such as clamped or !busy, or a position such as Z<=1 or Z>=10`;

/** Gives undefined for a text that is no condition. */
export function parseCondition(given: string): Condition | undefined {
  const text = given.trim();
  if (!/[<>=≤≥]/.test(text)) return /[^!\s]/.test(text) ? { text, input: text } : undefined;
  const [, axis, sign = "", number] = /^([^!<>=≤≥]+?)\s*(<=|>=|≤|≥)(.+)$/.exec(text) ?? [];
  const bound = parseNumber(number);
  if (axis === undefined || bound === undefined) return undefined;
  return /[<≤]/.test(sign)
    ? { text, axis, low: -Infinity, high: bound }
    : { text, axis, low: bound, high: Infinity };
}

export function spanAt(...positions: readonly number[]): Span {
  return { low: Math.min(...positions), high: Math.max(...positions) };
}

export function isWithin(inner: Span, outer: Span, tolerance = 0): boolean {
  return inner.low >= outer.low - tolerance && inner.high <= outer.high + tolerance;
}
