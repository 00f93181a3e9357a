/** What `JSON.parse` does not tell: the lines of a file, a name that is given twice, and how a number was written. */

import { type Node, type ParseError, parseTree, visit } from "jsonc-parser";
import { invalid } from "../../lib/common/errors";
import { t } from "../../lib/common/text";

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

/** The first name that an object has twice, in a text that is valid JSON. */
export function repeatedKeyIn(text: string): Omit<Entry, "literal"> | undefined {
  const objects: Set<string>[] = [];
  let repeated: Omit<Entry, "literal"> | undefined;
  visit(text, {
    onObjectBegin: () => void objects.push(new Set()),
    onObjectEnd: () => void objects.pop(),
    onObjectProperty(key, offset) {
      if (objects.at(-1)?.has(key)) repeated ??= { key, line: lineAt(text, offset) };
      objects.at(-1)?.add(key);
    },
  });
  return repeated;
}

/** Throws with the line where a text stops being JSON. */
export function parseJsonFile(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const offset = flawIn(text);
    const before = text.slice(0, offset).trimEnd();
    if (before.endsWith(",") && /^[\]}]/.test(text.slice(offset)))
      throw invalid(
        t`Line ${lineAt(text, before.length)} of this file ends in a comma, and nothing follows it. Remove the comma.`,
      );
    throw invalid(t`This file is not valid JSON: look at line ${lineAt(text, offset)}.`);
  }
}

function flawIn(text: string): number {
  const errors: ParseError[] = [];
  try {
    parseTree(text, errors, STRICT);
  } catch {
    // The text is nested too deeply for the stack.
  }
  return errors[0]?.offset ?? text.length;
}

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n|\r|\n/).length;
}
