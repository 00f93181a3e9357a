/**
 * A message as a key and its values. It is put into words where it is shown, because one error may be read in the log,
 * in an editor and on a panel, each with a language and a reader of its own.
 */
export class Text {
  constructor(
    /** The English, with `{}` for each value. `<maxSpeed>` marks the name of a setting, a command or an argument. */
    readonly key: string,
    readonly values: readonly Phrase[] = [],
  ) {}

  toString(): string {
    return inWords(this);
  }
}

/** A string is shown as it is: a name, or the words of other software. */
export type Phrase = Text | string | number;

/** The wordings of one reader, by key. A wording may number its values, as `{1}`. The key `<maxSpeed>` gives a label. */
export type Catalogue = Readonly<Record<string, string | undefined>>;

const SLOT = /(["\u201c]?)<(\w+|\{\d?\})>(["\u201d]?)|\{\d?\}/g;

export function t(literals: TemplateStringsArray, ...values: Phrase[]): Text {
  return new Text(literals.join("{}"), values);
}

/** Also true for a text that has been through JSON. */
export function isText(value: unknown): value is Text {
  const { key, values } = (value ?? {}) as Partial<Record<keyof Text, unknown>>;
  const isPhrase = (each: unknown): boolean =>
    typeof each === "string" || typeof each === "number" || isText(each);
  return (
    value instanceof Text || (typeof key === "string" && Array.isArray(values) && values.every(isPhrase))
  );
}

/** Without a catalogue, this gives the English that a flow gets. */
export function inWords(phrase: Phrase, catalogue: Catalogue = {}): string {
  if (typeof phrase !== "object") return String(phrase);
  let next = 0;
  const fill = (slot: string): string =>
    slot.startsWith("{")
      ? inWords(phrase.values[Number(slot.slice(1, -1) || next++)] ?? "", catalogue)
      : slot;
  const wording = catalogue[phrase.key] ?? phrase.key;
  return wording.replace(SLOT, (slot, open: string, mark: string | undefined, close: string) => {
    if (mark === undefined) return fill(slot);
    const name = fill(mark);
    return catalogue[`<${name}>`] ?? `${open}${name}${close}`;
  });
}

export function listOf(items: readonly Phrase[], join = (a: Phrase, b: Phrase) => t`${a}, ${b}`): Phrase {
  return items.length === 0 ? "" : items.reduce(join);
}

export function allOf(items: readonly Phrase[]): Phrase {
  return listOf(items, (a, b) => t`${a} and ${b}`);
}

/** Names that a screen shows by their labels, such as those of faults. */
export function allNamed(names: readonly string[]): Phrase {
  return allOf(names.map((name) => t`<${name}>`));
}

/** Joins whole sentences, and leaves out those that are missing. */
export function sentences(...items: readonly (Text | undefined)[]): Text | undefined {
  return items.reduce((a, b) => (a && b ? t`${a} ${b}` : (a ?? b)), undefined);
}
