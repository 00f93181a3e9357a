import { findName, isRecord } from "../../lib/common/names";
import { hex, parseBoolean, parseNumber } from "../../lib/common/numbers";
import { OUTPUT_VALUE, type OutputValue } from "../../lib/common/output-value";
import { t, Text } from "../../lib/common/text";
import { parseProduct } from "./arithmetic";

/** A condition is met while each of these settings has one of the listed values, or with `true` any value. */
export type Condition = Readonly<Record<string, readonly string[] | true>>;

/** One stored setting, as plain data from which the runtime, the dialog and the dialog's checks are all made. */
export type Field = {
  /** The setting applies only while this condition is met. */
  readonly when?: Condition;
  /** While this condition is met, the setting may be blank although it is `required`. */
  readonly optionalWhen?: Condition;
  /** The heading under which the dialog shows the setting. */
  readonly section?: string;
  /** Whether the setting names an input or an output of the machine, so that the dialog offers those. */
  readonly names?: "input" | "output";
} & (
  | { readonly type: "text" | "port"; readonly default: string | null; readonly required?: boolean }
  /** A name, or else JSON, as text or as an object. Its value is always text. */
  | { readonly type: "profile"; readonly default: null; readonly required: true }
  /** The safe value of an output. */
  | { readonly type: "safe"; readonly default: null }
  /** The id of a config node. */
  | { readonly type: "node"; readonly default: null; readonly required: boolean; readonly nodeType: string }
  /** Names, out of `choices` or else those of a machine's inputs. */
  | { readonly type: "list"; readonly default: readonly []; readonly choices?: readonly string[] }
  /** Rows that each have these settings. */
  | { readonly type: "table"; readonly default: readonly []; readonly columns: Fields }
  | {
      readonly type: "boolean";
      readonly default: boolean;
      /** What the editor gives a new node, where that differs from what a flow without the setting gets. */
      readonly initial?: boolean;
    }
  | {
      readonly type: "choice";
      readonly default: string | null;
      readonly required?: boolean;
      readonly choices: readonly string[];
    }
  | NumberField
);

export interface NumberField {
  readonly type: "number";
  /** Null where blank has a meaning of its own, or where the setting is `required`. */
  readonly default: number | null;
  readonly required?: boolean;
  readonly min?: number;
  readonly max?: number;
  readonly isPositive?: boolean;
  readonly isNonZero?: boolean;
  readonly isWhole?: boolean;
  readonly isHex?: boolean;
  /** Whether the number may be written as a product or a quotient. */
  readonly isProduct?: boolean;
  /** A key of the catalogue's `unit` section. */
  readonly unit?: string;
  /** Usual values, which the dialog offers. */
  readonly suggestions?: readonly number[];
}

export type Fields = Readonly<Record<string, Field>>;

type ValueOf<F extends Field> = F extends { type: "list" }
  ? readonly string[]
  : F extends { columns: infer Columns extends Fields }
    ? readonly SettingsOf<Columns>[]
    : F extends { choices: readonly (infer Name)[] }
      ? Name
      : F extends { type: "boolean" }
        ? boolean
        : F extends { type: "safe" }
          ? OutputValue | "keep" | null
          : (F extends { type: "number" } ? number : string) | (F["default"] extends null ? null : never);

/** A required setting is null only while its `when` is not met. */
export type SettingsOf<Table extends Fields> = { readonly [Name in keyof Table]: ValueOf<Table[Name]> };

export type Value = string | number | boolean | readonly string[] | readonly TableRow[] | null;

export interface TableRow {
  readonly [name: string]: Value;
}

/** What is wrong with a value. */
export interface Problem {
  /** The value is missing, or names a variable that is not set, or else this is what it must be. */
  readonly problem: "required" | "variable" | Text;
  /** Where the value is in a table. Rows count from 1. */
  readonly cell?: { readonly row: number; readonly column: string; readonly given: unknown };
}

export function whole<const Default extends number | null>(
  min: number,
  max: number,
  usual: Default,
): NumberField & { default: Default } {
  return { type: "number", isWhole: true, min, max, default: usual };
}

/** Node-RED leaves the reference in place when the variable is not set. */
export function isVariable(given: unknown): boolean {
  return typeof given === "string" && /\$\{[^}]*\}|^\s*\$\([^)]*\)\s*$/.test(given);
}

type Others = Readonly<Record<string, unknown>>;

export function isBlank(given: unknown): boolean {
  return given === undefined || given === null || (typeof given === "string" && given.trim() === "");
}

function isMet(condition: Condition, others: Others): boolean {
  return Object.entries(condition).every(([name, values]) =>
    values === true ? !isBlank(others[name]) : findName(values, others[name]) !== undefined,
  );
}

export function counts({ when = {} }: Field, others: Others): boolean {
  return isMet(when, others);
}

/** Reads settings in order, because a setting may depend on earlier ones. Stops at the first invalid setting. */
export function readFields(
  fields: Fields,
  stored: Others,
): { values: TableRow } | { name: string; problem: Problem } {
  const values: Record<string, Value> = {};
  for (const [name, field] of Object.entries(fields)) {
    const value = counts(field, values) ? readField(field, stored[name], values) : field.default;
    if (isProblem(value)) return { name, problem: value };
    values[name] = value;
  }
  return { values };
}

export function isProblem(result: Value | Problem): result is Problem {
  return typeof result === "object" && result !== null && "problem" in result;
}

/** A missing setting takes its default. A blank one does so only if the default is blank, or it is optional text. */
export function readField(field: Field, given: unknown, others: Others = {}): Value | Problem {
  if (field.type === "list") return readList(field.choices, given);
  if (field.type === "table") return readTable(field.columns, given);
  if (isBlank(given)) {
    const isRequired =
      "required" in field && field.required && !(field.optionalWhen && isMet(field.optionalWhen, others));
    if (field.default === null) return isRequired ? { problem: "required" } : null;
    return given === undefined || (field.type === "text" && !isRequired)
      ? field.default
      : { problem: "required" };
  }
  if (field.type === "profile" && isRecord(given)) return JSON.stringify(given);
  if (isVariable(given)) return { problem: "variable" };
  switch (field.type) {
    case "boolean":
      return parseBoolean(given) ?? { problem: t`true or false` };
    case "choice":
      return findName(field.choices, given) ?? oneOf(field.choices);
    case "number":
      return readNumber(field, given);
    case "safe":
      return (
        OUTPUT_VALUE.parse(given) ??
        findName(["keep"], given) ?? { problem: t`true, false, a number or "keep"` }
      );
    case "text":
    case "port":
    case "profile":
    case "node":
      return typeof given === "string" || typeof given === "number"
        ? String(given).trim()
        : { problem: t`text` };
  }
}

function oneOf(choices: readonly string[]): Problem {
  return { problem: choices.length > 0 ? t`one of ${choices.join(", ")}` : t`empty for this drive` };
}

export function splitList(text: string): string[] {
  const items = text.replace(/^\s*\[|]\s*$|"/g, "").split(",");
  return items.map((item) => item.trim()).filter(Boolean);
}

/** The entries of a list setting as a dialog finds it stored, whether they are valid or not. */
export function entriesIn(stored: unknown): string[] {
  return [stored ?? []].flat().map(String).flatMap(splitList);
}

/** A list, or text with commas or as JSON, which is all that an environment variable can hold. */
function readList(choices: readonly string[] | undefined, given: unknown): readonly string[] | Problem {
  const items = [given ?? []].flat(2);
  if (items.some(isVariable)) return { problem: "variable" };
  if (!items.every((item) => typeof item === "string")) return { problem: t`a list of names` };
  const names = items.flatMap(splitList);
  const known = choices ? names.flatMap((name) => findName(choices, name) ?? []) : names;
  return known.length === names.length ? known : oneOf(choices ?? []);
}

/** The rows of a table, which an environment variable holds as JSON. Undefined if the value is not a table. */
export function rowsIn(given: unknown): Others[] | undefined {
  try {
    const rows: unknown = isBlank(given) ? [] : typeof given === "string" ? JSON.parse(given) : given;
    return Array.isArray(rows) && rows.every(isRecord) ? rows : undefined;
  } catch {
    return undefined;
  }
}

function readTable(columns: Fields, given: unknown): readonly TableRow[] | Problem {
  const stored = rowsIn(given);
  if (!stored) return { problem: isVariable(given) ? "variable" : t`a list of objects` };
  const rows: TableRow[] = [];
  for (const [index, row] of stored.entries()) {
    const read = readFields(columns, row);
    if ("problem" in read)
      return { ...read.problem, cell: { row: index + 1, column: read.name, given: row[read.name] } };
    rows.push(read.values);
  }
  return rows;
}

function readNumber(
  { min, max, isPositive, isNonZero, isWhole, isHex, isProduct }: NumberField,
  given: unknown,
): number | Problem {
  const value = isProduct ? parseProduct(given) : parseNumber(given);
  if (min !== undefined && max !== undefined) {
    const show = (end: number): string => (isHex ? hex(end) : String(end));
    const fits = value !== undefined && value >= min && value <= max && (!isWhole || Number.isInteger(value));
    const [from, to] = [show(min), show(max)];
    return fits
      ? value
      : { problem: isWhole ? t`a whole number from ${from} to ${to}` : t`a number from ${from} to ${to}` };
  }
  if (isPositive)
    return value !== undefined && value > 0
      ? value
      : {
          problem: isProduct
            ? t`a number above 0, or a product or quotient such as 200*16/5`
            : t`a number above 0`,
        };
  if (isNonZero) return value !== undefined && value !== 0 ? value : { problem: t`a number other than 0` };
  return value ?? { problem: t`a number` };
}
