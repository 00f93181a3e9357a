/** The file that a drive's parameters are kept in. The editor reads and writes it. */

import { encodingOf } from "../../lib/common/encoding";
import { findName, isRecord, quote } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import { allows, describeValues, type Parameter } from "../../lib/common/parameter";

const FORMAT = 1;
const MAX_BYTES = 64 * 1024;

export interface Backup {
  readonly format: typeof FORMAT;
  readonly vendor: string;
  readonly values: Readonly<Record<string, number>>;
}

/** What a drive reports. Null or missing is a parameter that its model lacks. */
export type Held = Readonly<Record<string, unknown>>;

/** A key of the catalogue's `backup` section, and what goes into its text. */
export class BackupError extends Error {
  constructor(
    readonly problem: "size" | "json" | "shape" | "format" | "vendor" | "twice" | "name" | "value",
    readonly details: Readonly<Record<string, string>> = {},
  ) {
    super([problem, ...Object.values(details)].join(", "));
  }
}

export interface Difference {
  readonly parameter: Parameter;
  /** Undefined where the drive lacks it. */
  readonly held: number | undefined;
  readonly wanted: number;
  /** Whether it decides how the drive is reached, so that it is restored only when the user says so. */
  readonly isConnection: boolean;
}

/** Drives keep fractions as floats, which come back with digits that nobody wrote. */
export function heldValue({ name, values }: Parameter, held: Held): number | undefined {
  const value = held[name];
  return typeof value === "number"
    ? Number(value.toFixed("choices" in values ? 0 : values.decimals))
    : undefined;
}

/** `leftOut` has the parameters whose present value could not be written again. */
export function makeBackup(
  vendor: string,
  table: readonly Parameter[],
  held: Held,
): { backup: Backup; leftOut: string[] } {
  const values: Record<string, number> = {};
  const leftOut: string[] = [];
  for (const parameter of table.filter(({ readOnly, isScratch }) => !readOnly && !isScratch)) {
    const value = heldValue(parameter, held);
    if (value !== undefined && allows(parameter, value)) values[parameter.name] = value;
    else if (value !== undefined) leftOut.push(parameter.name);
  }
  return { backup: { format: FORMAT, vendor, values }, leftOut };
}

/** Throws a `BackupError` unless the whole file is a sound backup for this vendor. */
export function readBackup(bytes: Uint8Array, vendor: string, table: readonly Parameter[]): Backup {
  if (bytes.length > MAX_BYTES) throw new BackupError("size");
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const file = parse(text);
  if (!isRecord(file) || !("format" in file && "vendor" in file)) throw new BackupError("shape");
  if (parseNumber(file.format) !== FORMAT) throw new BackupError("format", { format: quote(file.format) });
  if (!isRecord(file.values) || Object.keys(file.values).length === 0) throw new BackupError("shape");
  if (!findName([vendor], file.vendor))
    throw new BackupError("vendor", { found: quote(file.vendor), vendor });

  const values: Record<string, number> = {};
  for (const [name, given] of Object.entries(file.values)) {
    const parameter = table.find((each) => each.name === name && !each.readOnly);
    if (!parameter) throw new BackupError("name", { name: quote(name) });
    // JSON quietly takes the last of two.
    if (text.split(new RegExp(`"${name}"\\s*:`)).length > 2) throw new BackupError("twice", { name });
    const value = parseNumber(given);
    if (value === undefined || !allows(parameter, value))
      throw new BackupError("value", { name, value: quote(given), allowed: describeValues(parameter) });
    values[name] = value;
  }
  return { format: FORMAT, vendor, values };
}

export function differences({ values }: Backup, table: readonly Parameter[], held: Held): Difference[] {
  return table.flatMap((parameter) => {
    const [wanted, value] = [values[parameter.name], heldValue(parameter, held)];
    const isConnection = parameter.role === "address" || parameter.role === "baudRate";
    return wanted === undefined || wanted === value ? [] : [{ parameter, held: value, wanted, isConnection }];
  });
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new BackupError("json", { cause: (error as SyntaxError).message });
  }
}
