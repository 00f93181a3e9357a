import { parseNumber } from "../../lib/common/numbers";

/** Reads a number from a field. A keypad may have only a comma for decimals, but "1,000" could also be a thousand. */
export function typedNumber(typed: string): number | undefined {
  return /^\s*[+\-\u2212]?[1-9]\d{0,2},\d{3}\s*$/.test(typed)
    ? undefined
    : parseNumber(typed.replace(/[,\uff0c]/, "."));
}
