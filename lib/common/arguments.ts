import { invalid, MotionError } from "./errors";
import { findName, quote } from "./names";
import { parseBoolean, parseNumber } from "./numbers";
import { withUnit } from "./parameter";
import { parsePointName, POINT_NAME_RULE } from "./point-name";
import { t, type Text } from "./text";

/** The longest delay that a Node.js timer keeps; a longer one would fire at once. */
export const MAX_DELAY_MS = 2 ** 31 - 1;

/**
 * What an argument means on an axis, so that the axis can turn it into the drive's terms. A `direction`
 * and a `signed` number are only turned round by `invert`.
 */
export type Measure = "position" | "distance" | "speed" | "ramp" | "direction" | "signed";

export interface Argument<Value = unknown> {
  readonly type:
    "number" | "boolean" | "choice" | "input" | "output" | "point" | "product" | "cell" | "text" | "data";
  /** Completes "must be …". */
  readonly expects: Text;
  /** Gives undefined for a value that is not understood. */
  readonly parse: (value: unknown) => Value | undefined;
  readonly optional?: boolean;
  readonly measure?: Measure;
  readonly unit?: string;
  /** A number outside this range is `OUT_OF_RANGE`. */
  readonly range?: readonly [min: number, max: number];
  readonly choices?: readonly string[];
  /** Whether the value is data that no text can stand for. */
  readonly isObject?: boolean;
}

/**
 * What a command does, which decides the way that it takes through an axis:
 * - `motion` moves the axis, and `stop` ends the motion.
 * - `feed` pauses or resumes motion, or changes the override. Like a stop, it waits for no turn.
 * - `power` energises or resets the drive.
 * - `read` only asks, and `wait` asks until it gets the answer that it waits for.
 * - `setting` writes a value that makes the drive do nothing by itself.
 * - `action` is anything else.
 */
export type Role = "motion" | "stop" | "feed" | "power" | "read" | "wait" | "setting" | "action";

export interface CommandSpec {
  /** The argument that a bare payload stands for, when the topic names the command. */
  readonly main?: string;
  readonly arguments: Readonly<Record<string, Argument>>;
  /** The default is `action`. Where a drive only adds arguments to a common command, that command's role applies. */
  readonly role?: Role;
  /** A motion with no end of its own, which is done when the drive has taken it. Speed 0 ends the motion. */
  readonly isEndless?: boolean;
  /** A motion that goes on only while it is repeated. */
  readonly isJog?: boolean;
  /** A motion that finds the reference, and so needs none. */
  readonly isHoming?: boolean;
  /** Whether the command allows motion again, although it is no motion itself. */
  readonly releases?: boolean;
  /** For a command whose arguments decide whether it may still be carried out after an operator's stop. */
  readonly startsNothing?: (values: Values) => boolean;
  /** Whether the command is meaningless on an axis that is not homed. */
  readonly needsHomed?: boolean;
  /** How many values the arguments may have, if that is more than the usual limit. */
  readonly maxEntries?: number;
}

export type CommandTable = Readonly<Record<string, CommandSpec>>;
export type Values = Readonly<Record<string, unknown>>;

/** A command whose arguments have been checked against its table. */
export interface Command {
  readonly name: string;
  readonly values: Values;
}

export type ValuesOf<Spec extends CommandSpec> = {
  readonly [Name in keyof Spec["arguments"]]: Spec["arguments"][Name] extends { optional: true }
    ? ReturnType<Spec["arguments"][Name]["parse"]>
    : NonNullable<ReturnType<Spec["arguments"][Name]["parse"]>>;
};

/** The commands of a table as a union that a `switch` on the name narrows. */
export type CommandOf<Table extends CommandTable> = {
  [Name in keyof Table & string]: { readonly name: Name; readonly values: ValuesOf<Table[Name]> };
}[keyof Table & string];

type Details = Pick<Argument, "measure" | "unit" | "range">;

export function number(details: Details = {}): Argument<number> {
  return { type: "number", expects: t`a number`, parse: parseNumber, ...details };
}

export function whole(min: number, max: number, details: Details = {}): Argument<number> {
  const parse = (value: unknown): number | undefined => {
    const parsed = parseNumber(value);
    return Number.isInteger(parsed) ? parsed : undefined;
  };
  return { type: "number", expects: t`a whole number`, parse, range: [min, max], ...details };
}

export function positive(details: Details = {}): Argument<number> {
  const parse = (value: unknown): number | undefined => {
    const parsed = parseNumber(value);
    return parsed !== undefined && parsed > 0 ? parsed : undefined;
  };
  return { type: "number", expects: t`a number above 0`, parse, ...details };
}

export function boolean(): Argument<boolean> {
  return { type: "boolean", expects: t`true or false`, parse: parseBoolean };
}

export function choice<const Name extends string>(
  choices: readonly Name[],
  details: Details = {},
): Argument<Name> {
  const expects = t`one of ${choices.join(", ")}`;
  return { type: "choice", expects, parse: (value) => findName(choices, value), choices, ...details };
}

/** Only the axis can tell whether there is such an input. */
export function input(): Argument<string> {
  const parse = (value: unknown): string | undefined =>
    typeof value === "string" && value.trim() !== "" ? value.trim() : undefined;
  return { type: "input", expects: t`the name of an input`, parse };
}

/** Only the machine can tell whether there is such an output. */
export function output(): Argument<string> {
  return { ...input(), type: "output", expects: t`the name of an output` };
}

export function text(): Argument<string> {
  const parse = (value: unknown): string | undefined =>
    typeof value === "string" || typeof value === "number" ? String(value).trim() || undefined : undefined;
  return { type: "text", expects: t`a text`, parse };
}

export function point(): Argument<string> {
  return { type: "point", expects: POINT_NAME_RULE, parse: parsePointName };
}

export function product(): Argument<string> {
  return { ...point(), type: "product" };
}

export const CELL_WORDS = ["next", "same"] as const;
export type Cell = number | (typeof CELL_WORDS)[number];

/** Only the grid can tell whether there is such a cell. */
export function cell(): Argument<Cell> {
  const parse = (value: unknown): Cell | undefined => {
    const parsed = parseNumber(value);
    return Number.isInteger(parsed) ? parsed : findName(CELL_WORDS, value);
  };
  return { type: "cell", expects: t`a whole number, "next" or "same"`, parse };
}

export function data<Value>(expects: Text, parse: (value: unknown) => Value | undefined): Argument<Value> {
  return { type: "data", expects, parse };
}

export function object<Value>(expects: Text, parse: (value: unknown) => Value | undefined): Argument<Value> {
  return { ...data(expects, parse), isObject: true };
}

export function optional<Value>(argument: Argument<Value>): Argument<Value> & { optional: true } {
  return { ...argument, optional: true };
}

/** Throws for a value that the argument does not accept. `what` names the argument in the error. */
export function readArgument(what: Text, { parse, expects, range, unit }: Argument, given: unknown): unknown {
  const value = parse(given);
  if (value === undefined) throw invalid(t`${what} must be ${expects}, not ${quote(given)}.`);
  if (range && typeof value === "number" && (value < range[0] || value > range[1])) {
    const allowed = t`${range[0]} to ${withUnit(range[1], unit)}`;
    throw new MotionError("OUT_OF_RANGE", t`${what} must be ${allowed}, not ${value}.`);
  }
  return value;
}

export const DURATION = positive({ unit: "ms", range: [0, MAX_DELAY_MS] });

/** The arguments of every motion that has an end. */
export const ENDING_MOTION = {
  timeoutMs: optional(DURATION),
  queue: optional(boolean()),
};
