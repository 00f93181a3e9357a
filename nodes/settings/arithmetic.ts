import { parseNumber } from "../../lib/common/numbers";

const MAX_LENGTH = 200;
const PI = ["pi", "π"];
const SIGNS: Readonly<Record<string, string>> = {
  "×": "*",
  "＊": "*",
  "÷": "/",
  "／": "/",
  "（": "(",
  "）": ")",
};

/** Reads a number, or numbers and pi joined by `*`, `/` and brackets, such as `200*16/5`. Undefined for anything else. */
export function parseProduct(value: unknown): number | undefined {
  if (typeof value !== "string") return parseNumber(value);
  if (value.length > MAX_LENGTH) return undefined;
  const tokens = value
    .replace(/./g, (character) => SIGNS[character] ?? character)
    .split(/([*/()])/)
    .map((token) => token.trim())
    .filter(Boolean);

  const factor = (): number => {
    const token = tokens.shift() ?? "";
    if (token !== "(") return PI.includes(token.toLowerCase()) ? Math.PI : (parseNumber(token) ?? NaN);
    const inner = product();
    return tokens.shift() === ")" ? inner : NaN;
  };
  const product = (): number => {
    let result = factor();
    while (tokens[0] === "*" || tokens[0] === "/")
      result = tokens.shift() === "*" ? result * factor() : result / factor();
    return Number.isFinite(result) ? result : NaN;
  };
  const result = product();
  return tokens.length === 0 ? parseNumber(result) : undefined;
}
