/**
 * Messages are made in English, and translated where they are shown, because one error may be read in three
 * languages: in the runtime's log, in an editor, and on a panel.
 */

import { RecentMap } from "../../lib/common/recent-map";

/** From an English sentence or phrase, with `{}` for each value, to its translation, with `{0}`, `{1}` and so on. */
export type Phrases = Readonly<Record<string, string>>;

export type Translate = (english: string) => string;

/** It bounds the work for a message that is full of a user's own text. */
const LONGEST_SENTENCE = 600;
const KEPT_MESSAGES = 200;
const SHORT_PHRASE = 10;
const PROSE = /^[^"].*[a-z]{2} [a-z]{2}/;
/** Stands between the name of a node and its message. */
const LABEL = ": ";
const QUOTED = /^"(?:[^"\\]|\\.)*"$/;
/** A full stop inside quotation marks or brackets ends no sentence. */
const SENTENCE = /(?:"(?:[^"\\]|\\.)*"|\([^()]*\)|[^])+?(?:[.?](?= )|$)/g;

interface Pattern {
  readonly literals: readonly string[];
  /** The literals in one. */
  readonly words: string;
  readonly shape: RegExp;
  readonly translation: string;
}

interface Result {
  readonly text: string;
  /** How many characters of the English have been recognised. */
  readonly known: number;
  /** Whether words are left in English, outside quotation marks. */
  readonly hasProse: boolean;
}

export function sentencesOf(text: string): string[] {
  return (text.match(SENTENCE) ?? []).map((sentence, index) => (index > 0 ? sentence.slice(1) : sentence));
}

/** What it has no phrase for stays as it is, and so does a name: in quotation marks, or before a colon. */
export function translator(phrases: Phrases | undefined): Translate {
  if (!phrases) return (english) => english;
  const { "{}.": stop = "{0}. ", ...others } = phrases;
  const patterns = Object.entries(others).map(([english, translation]) => patternOf(english, translation));
  // Of two readings that explain as much, the one with the name or the longer phrase on the outside is right.
  patterns.sort(
    (a, b) => Number(b.words === LABEL) - Number(a.words === LABEL) || b.words.length - a.words.length,
  );
  const kept = new RecentMap<string, string>(KEPT_MESSAGES);
  return (english) => {
    const text = kept.get(english) ?? new Parser(patterns, stop).text(english).text;
    kept.set(english, text);
    return text;
  };
}

function patternOf(english: string, translation: string): Pattern {
  const literals = english.split("{}");
  const escaped = literals.map((literal) => literal.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&"));
  return {
    literals,
    words: literals.join(""),
    shape: new RegExp(`^${escaped.join("(.+?)")}$`, "s"),
    translation,
  };
}

/** Takes one message apart into the phrases that it was made of. */
class Parser {
  readonly #seen = new Map<string, Result>();

  constructor(
    private readonly patterns: readonly Pattern[],
    private readonly stop: string,
  ) {}

  text(english: string): Result {
    const parts = sentencesOf(english).map((sentence) => {
      const result = this.#phrase(sentence.replace(/\.$/, ""));
      if (result.known === 0) return { ...result, text: `${sentence} ` };
      return sentence.endsWith(".") ? { ...result, text: fill(this.stop, [result]) } : result;
    });
    return joined(
      parts
        .map(({ text }) => text)
        .join("")
        .trimEnd(),
      0,
      parts,
    );
  }

  /** Where several fit, it takes the one that explains the most. */
  #phrase(english: string): Result {
    let best = this.#seen.get(english) ?? asItIs(english);
    if (this.#seen.has(english) || QUOTED.test(english) || english.length > LONGEST_SENTENCE) return best;
    for (const { literals, words, shape, translation } of this.patterns) {
      const match = literals.every((literal) => english.includes(literal)) ? shape.exec(english) : null;
      if (!match) continue;
      const values = match.slice(1).map((text, index) => {
        if (literals[index]?.endsWith('"')) return { text, known: 0, hasProse: false };
        return words === LABEL && index === 0 ? asItIs(text) : this.text(text);
      });
      const result = joined(fill(translation, values), words.length, values);
      if (result.known > best.known && fits(words, english, result)) best = result;
    }
    this.#seen.set(english, best);
    return best;
  }
}

/** A short phrase such as "{} or {}" would fit names and other people's messages too. */
function fits(words: string, english: string, result: Result): boolean {
  if (words === LABEL) return result.known > words.length;
  const takesName = english.includes(LABEL) && !words.includes(LABEL);
  return words.length >= SHORT_PHRASE || !(result.hasProse || takesName);
}

function asItIs(text: string): Result {
  return { text, known: 0, hasProse: PROSE.test(text) };
}

function fill(translation: string, values: readonly Result[]): string {
  return translation.replace(/\{(\d)\}/g, (_, index: string) => values[Number(index)]?.text ?? "");
}

function joined(text: string, ownKnown: number, parts: readonly Result[]): Result {
  const known = parts.reduce((sum, part) => sum + part.known, ownKnown);
  return { text, known, hasProse: parts.some(({ hasProse }) => hasProse) };
}
