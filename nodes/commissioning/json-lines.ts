/** What `JSON.parse` does not tell: the lines of a file, a name that is given twice, and how a number was written. */

import { type Node, type ParseError, parseTree } from "jsonc-parser";

const STRICT = { disallowComments: true, allowTrailingComma: false };

export interface Entry {
  readonly key: string;
  /** The value, as it is written in the file. */
  readonly literal: string;
  readonly line: number;
}

/** Gives the entries of the object under `name`, in a text that is valid JSON. */
export function entriesOf(text: string, name: string): Entry[] {
  const pairsOf = (object: Node | undefined): Node[][] =>
    (object?.children ?? []).map(({ children = [] }) => children);
  return pairsOf(parseTree(text))
    .flatMap(([key, value]) => (key?.value === name ? pairsOf(value) : []))
    .flatMap(([key, value]) =>
      key && value
        ? {
            key: String(key.value),
            literal: text.slice(value.offset, value.offset + value.length),
            line: lineAt(text, key.offset),
          }
        : [],
    );
}

/** Where a text stops being JSON, and whether the cause is a comma after the last entry. */
export function flawIn(text: string): { line: number; isComma: boolean } {
  const errors: ParseError[] = [];
  parseTree(text, errors, STRICT);
  const offset = errors[0]?.offset ?? text.length;
  const before = text.slice(0, offset).trimEnd();
  const isComma = before.endsWith(",") && /^[\]}]/.test(text.slice(offset));
  return { line: lineAt(text, isComma ? before.length : offset), isComma };
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\r|\n/).length;
}
