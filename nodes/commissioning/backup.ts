/** The file that a drive's parameters are kept in. The editor reads and writes this file. */

import { encodingOf } from "../../lib/common/encoding";
import { invalid } from "../../lib/common/errors";
import { findName, isRecord, quote } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import {
  allows,
  describeValues,
  findParameter,
  type Parameter,
  parseValue,
} from "../../lib/common/parameter";
import { t } from "../../lib/common/text";
import { entriesOf, parseJsonFile } from "../settings/json-lines";

const FORMAT = 1;
const MAX_BYTES = 64 * 1024;
const NO_BACKUP = t`This file is no parameter backup: it needs "format", "vendor" and "values".`;

export interface Backup {
  readonly format: typeof FORMAT;
  readonly vendor: string;
  readonly values: Readonly<Record<string, number>>;
}

/** What a drive reports. Null or missing is a parameter that its model lacks. */
export type ParameterValues = Readonly<Record<string, unknown>>;

export interface Difference {
  readonly parameter: Parameter;
  /** Undefined if the drive lacks the parameter. */
  readonly actual: number | undefined;
  readonly wanted: number;
  /** Whether the parameter decides how the drive is reached. Such a parameter is restored only if the user says so. */
  readonly isConnection: boolean;
}

/** Drives keep fractions as floats, which come back with digits that nobody wrote. */
export function actualValue({ name, values }: Parameter, actual: ParameterValues): number | undefined {
  const value = actual[name];
  return typeof value === "number"
    ? Number(value.toFixed("choices" in values ? 0 : values.decimals))
    : undefined;
}

/** `leftOut` has the parameters whose present value could not be written again. */
export function makeBackup(
  vendor: string,
  table: readonly Parameter[],
  actual: ParameterValues,
): { backup: Backup; leftOut: string[] } {
  const values: Record<string, number> = {};
  const leftOut: string[] = [];
  for (const parameter of table.filter(({ readOnly, isScratch }) => !readOnly && !isScratch)) {
    const value = actualValue(parameter, actual);
    if (value !== undefined && allows(parameter, value)) values[parameter.name] = value;
    else if (value !== undefined) leftOut.push(parameter.name);
  }
  return { backup: { format: FORMAT, vendor, values }, leftOut };
}

/** Throws unless the whole file is a sound backup for this vendor. */
export function readBackup(bytes: Uint8Array, vendor: string, table: readonly Parameter[]): Backup {
  if (bytes.length > MAX_BYTES) throw invalid(t`This file is too large to be a backup.`);
  const text = new TextDecoder(encodingOf(bytes)).decode(bytes);
  const file = parseJsonFile(text);
  if (!isRecord(file) || !("format" in file && "vendor" in file)) throw invalid(NO_BACKUP);
  if (parseNumber(file.format) !== FORMAT)
    throw invalid(
      t`This backup has the format ${quote(file.format)}, which this version cannot read. Update the package.`,
    );
  if (!isRecord(file.values) || Object.keys(file.values).length === 0) throw invalid(NO_BACKUP);
  if (!findName([vendor], file.vendor))
    throw invalid(t`This backup is for ${quote(file.vendor)}, and this drive is a ${vendor}.`);

  const values: Record<string, number> = {};
  for (const { key, literal, line } of entriesOf(text, "values")) {
    const parameter = findParameter(table, key);
    if (!parameter || parameter.readOnly)
      throw invalid(
        t`Line ${line} of this backup has ${quote(key)}, which is no writable parameter of this drive.`,
      );
    const { name } = parameter;
    if (name in values) throw invalid(t`This backup has ${name} twice, the second time in line ${line}.`);
    const given = file.values[key];
    const value = parseValue(parameter, given);
    const large = thousandsIn(literal, parameter);
    if (large !== undefined)
      throw invalid(
        t`Line ${line} of this backup gives ${name} the value ${literal}, which could mean ${value ?? NaN} or ${large}. Write one of those.`,
      );
    if (value === undefined || !allows(parameter, value))
      throw invalid(
        t`Line ${line} of this backup gives ${name} the value ${quote(given)}, but it takes ${describeValues(parameter)}.`,
      );
    values[name] = value;
  }
  return { format: FORMAT, vendor, values };
}

export function differences(
  { values }: Backup,
  table: readonly Parameter[],
  actual: ParameterValues,
): Difference[] {
  return table.flatMap((parameter) => {
    const [wanted, value] = [values[parameter.name], actualValue(parameter, actual)];
    const isConnection = parameter.role === "address" || parameter.role === "baudRate";
    return wanted === undefined || wanted === value
      ? []
      : [{ parameter, actual: value, wanted, isConnection }];
  });
}

/** What 2.000 means if its point marks thousands, and the parameter allows that value. No backup is written so. */
function thousandsIn(literal: string, parameter: Parameter): number | undefined {
  const isTyped = /^(-?[1-9]\d{0,2}\.\d\d0|"\s*-?[1-9]\d{0,2}\.\d{3}\s*")$/.test(literal);
  const large = Number(literal.replace(/[".]/g, ""));
  return isTyped && allows(parameter, large) ? large : undefined;
}
