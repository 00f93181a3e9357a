export const INT32_MIN = -(2 ** 31);
export const INT32_MAX = 2 ** 31 - 1;

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const HEXADECIMAL = /^0x[\da-f]+$/i;
const FULL_WIDTH = /[\uff01-\uff5e]/g;
const FULL_WIDTH_SHIFT = 0xfee0;

/**
 * Reads a finite number from a number or from text, or gives undefined. `Number()` alone would make 0
 * of a blank field, and send an axis to its origin.
 */
export function parseNumber(value: unknown): number | undefined {
  if (typeof value === "number") return Number.isFinite(value) ? value : undefined;
  if (typeof value !== "string") return undefined;
  // `normalize("NFKC")` is not used, because it would also read "10²" as 102.
  const text = value
    .trim()
    .replace(FULL_WIDTH, (wide) => String.fromCharCode(wide.charCodeAt(0) - FULL_WIDTH_SHIFT))
    .replaceAll("\u2212", "-");
  return DECIMAL.test(text) || HEXADECIMAL.test(text) ? parseNumber(Number(text)) : undefined;
}

const BOOLEANS = new Map([
  ["true", true],
  ["on", true],
  ["1", true],
  ["false", false],
  ["off", false],
  ["0", false],
]);

export function parseBoolean(value: unknown): boolean | undefined {
  if (typeof value === "boolean") return value;
  if (typeof value !== "string" && typeof value !== "number") return undefined;
  return BOOLEANS.get(String(value).trim().toLowerCase());
}

export function clamp(value: number, min: number, max: number): number {
  return Math.min(Math.max(value, min), max);
}

export function hex(value: number, digits = 2): string {
  return `0x${value.toString(16).toUpperCase().padStart(digits, "0")}`;
}

/** Writes a position with as many decimals as it takes to show a step. */
export function toFixedSteps(position: number, stepsPerUnit: number): string {
  return position.toFixed(clamp(Math.ceil(Math.log10(stepsPerUnit)), 0, 4)).replace(/^-(?=[0.]+$)/, "");
}

/** Rounds halves away from zero, so that an inverted axis makes the same steps. */
export function round(value: number): number {
  return Math.sign(value) * Math.round(Math.abs(value)) + 0;
}

/** Drops the noise of binary fractions: 0.1 × 3 becomes 0.3. */
export function tidy(value: number): number {
  return Number(value.toPrecision(14)) + 0;
}

/** The remainder from 0 to below the divisor, also of a negative number. */
export function mod(value: number, divisor: number): number {
  const rest = value % divisor;
  return rest < 0 ? rest + divisor : rest + 0;
}

/** The whole numbers from `first` to `last`. */
export function range(first: number, last: number): number[] {
  return Array.from({ length: last - first + 1 }, (_, index) => first + index);
}

/** Reads a time in any of the forms that a change node can give a timestamp. */
export function parseTime(value: unknown): number | undefined {
  const isDate = Object.prototype.toString.call(value) === "[object Date]";
  const time = typeof value === "string" || isDate ? new Date(value as string | Date).getTime() : value;
  return typeof time === "number" && Number.isFinite(time) ? time : undefined;
}

/** Such as "40 ms" or "1.25 s". */
export function durationText(ms: number): string {
  return ms < 999.5 ? `${Math.round(ms)} ms` : `${(ms / 1000).toFixed(ms < 10_000 ? 2 : 1)} s`;
}
