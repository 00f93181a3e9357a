import { t } from "./text";

/** An input as a setting or an argument names it: `door`, `X.s1`, or either with a `!` before it. */
export interface InputName {
  readonly name: string;
  readonly isInverted: boolean;
}

export function parseInputName(text: string): InputName {
  return { name: text.replace(/^\s*!/, "").trim(), isInverted: /^\s*!/.test(text) };
}

export const PLAIN_NAME_RULE = t`must not begin with ! or have a dot, a comma, a quote or a bracket.`;

/** These characters mean something where inputs are named: `!door`, `X.s1`, and lists as text. */
export function isPlainName(text: string): boolean {
  return !/^!|[.,"[\]]/.test(text);
}
