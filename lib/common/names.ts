import { type Phrase, t } from "./text";

/** Finds a name as users write it: in any letter case, and with spaces around it. */
export function findName<Name extends string>(names: Iterable<Name>, text: unknown): Name | undefined {
  if (typeof text !== "string") return undefined;
  const wanted = text.trim().toLowerCase();
  for (const name of names) if (name.toLowerCase() === wanted) return name;
  return undefined;
}

export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

const MAX_QUOTED_LENGTH = 40;

/** Shows any value in an error message, briefly and without calling any of the value's methods. */
export function quote(value: unknown): Phrase {
  if (typeof value === "string") {
    return JSON.stringify(value.length > MAX_QUOTED_LENGTH ? `${value.slice(0, MAX_QUOTED_LENGTH)}…` : value);
  }
  if (typeof value === "number" || typeof value === "boolean" || value === null || value === undefined) {
    return String(value);
  }
  if (Array.isArray(value)) return t`a list of ${value.length}`;
  return typeof value === "object" ? t`an object` : `a ${typeof value}`;
}

/** Cuts the middle out of a long name, because names often differ only at their ends. */
export function shorten(name: string, length: number): string {
  const half = Math.floor(length / 2);
  return name.length > length ? `${name.slice(0, length - half - 1)}…${name.slice(-half)}` : name;
}

const MAX_NAMES_SHOWN = 10;

/** The first few of many names, for an error message. */
export function someOf(names: readonly string[]): string {
  return [...names.slice(0, MAX_NAMES_SHOWN), ...(names.length > MAX_NAMES_SHOWN ? ["…"] : [])].join(", ");
}

/** The name under which a table has a value. */
export function nameOf<Name extends string>(
  table: Readonly<Record<Name, unknown>>,
  value: unknown,
): Name | undefined {
  return (Object.keys(table) as Name[]).find((name) => table[name] === value);
}
