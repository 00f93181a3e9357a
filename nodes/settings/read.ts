import { MotionError } from "../../lib/common/errors";
import { quote } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import { t, type Text } from "../../lib/common/text";
import type { Config } from "../runtime/red";
import { type Fields, type Problem, readFields, type SettingsOf } from "./field";

/** The version of the stored settings' layout. The editor writes the version into every node. */
export const VERSION = 1;

export function invalidSetting(name: string, fault: Text): MotionError {
  return new MotionError("INVALID_CONFIG", t`The setting "<${name}>" ${fault}`);
}

/** Rows count from 1. */
export function invalidRow(name: string, row: number, fault: Text): MotionError {
  return invalidSetting(name, t`is wrong in row ${row}: ${fault}`);
}

/** Throws `INVALID_CONFIG` for the first setting that makes no sense. */
export function readSettings<Table extends Fields>(fields: Table, config: Config): SettingsOf<Table> {
  if (config.version !== undefined && config.version !== "" && parseNumber(config.version) !== VERSION) {
    throw invalidSetting(
      "version",
      t`is ${quote(config.version)}. Update this package to the one that saved the flow.`,
    );
  }
  const read = readFields(fields, config);
  if ("values" in read) return read.values as SettingsOf<Table>;
  const { name, problem } = read;
  const { cell } = problem;
  if (cell) throw invalidRow(name, cell.row, t`"${cell.column}" ${describe(problem, cell.given)}`);
  throw invalidSetting(name, describe(problem, config[name]));
}

/** Gives the name for the messages of a node whose other settings may be invalid. */
export function nameIn({ name }: Config): string | undefined {
  return typeof name === "string" && name ? name : undefined;
}

/** The id of the node that a setting names. Empty if it names none. */
export function idIn(setting: unknown): string {
  return typeof setting === "string" ? setting.trim() : "";
}

/** Gives undefined for anything but a list of ids. Inside a subflow, Node-RED turns a list of one id into that id. */
export function idsIn(setting: unknown): string[] | undefined {
  const ids: unknown = typeof setting === "string" ? [setting].filter(Boolean) : (setting ?? []);
  return Array.isArray(ids) && ids.every((id) => typeof id === "string") ? ids : undefined;
}

/** Unwraps a required setting. The caller must know that the setting's `when` is met. */
export function given<Type>(value: Type | null): Type {
  if (value === null) throw new TypeError("a required setting was not checked");
  return value;
}

function describe({ problem }: Problem, value: unknown): Text {
  if (problem === "required") return t`is missing. Open the node and fill it in.`;
  if (problem === "variable")
    return t`is ${quote(value)}, but that variable is not set. Set it, or enter a value.`;
  const isNames = Array.isArray(value) && value.every((each) => typeof each === "string");
  return t`must be ${problem}, not ${quote(isNames ? value.join() : value)}.`;
}
