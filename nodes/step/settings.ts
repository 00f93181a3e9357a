import { MotionError } from "../../lib/common/errors";
import { findName, isRecord, quote } from "../../lib/common/names";
import { t } from "../../lib/common/text";
import { MACHINE_TYPE } from "../machine/settings";
import { COMMAND_NAMES } from "../runtime/catalog";
import type { Config } from "../runtime/red";
import type { Fields } from "../settings/field";
import { given, idsIn, invalidSetting, readSettings } from "../settings/read";
import { isBlank, SOURCE_TYPES, STOPS, TOGETHER, type ValueSource } from "./source";

const FIELDS = {
  name: { type: "text", default: null },
  command: { type: "text", default: null, required: true },
  machine: { type: "node", default: null, required: false, nodeType: MACHINE_TYPE },
  allAxes: { type: "boolean", default: false, when: { command: STOPS } },
  together: { type: "boolean", default: false, when: { command: TOGETHER } },
} as const satisfies Fields;

export interface StepSettings {
  readonly name: string | null;
  readonly command: string;
  readonly allAxes: boolean;
  readonly together: boolean;
  /** The ids of the axes. */
  readonly axes: readonly string[];
  /** The id of the machine, for a step that has no axes. */
  readonly machine?: string;
  /** The arguments for each axis, or for the machine. */
  readonly sources: readonly Readonly<Record<string, ValueSource>>[];
}

/** `values` goes with `axes` by position, because the ids change when a flow is copied or imported. */
export function readStep(config: Config): StepSettings {
  const { name, command: text, machine, allAxes, together } = readSettings(FIELDS, config);
  const command = findName(COMMAND_NAMES, given(text));
  if (!command)
    throw invalidSetting("command", t`must be one of ${COMMAND_NAMES.join(", ")}, not ${quote(text)}.`);
  if (allAxes) return { name, command, allAxes, together, axes: [], sources: [] };

  const ids = idsIn(config.axes) ?? [];
  if (ids.length === 0 && machine === null)
    throw invalidSetting("axes", t`is empty. Open the step, and tick its axes or choose a machine.`);
  if (new Set(ids).size < ids.length)
    throw invalidSetting("axes", t`has one axis twice. Open the step and save it.`);
  const values: unknown = config.values ?? [];
  if (!Array.isArray(values))
    throw invalidSetting("values", t`must be a list, with one entry for each axis.`);
  const sources = (ids.length > 0 ? ids : [machine]).map((_, index) => sourcesIn(values[index] ?? {}));
  return {
    name,
    command,
    allAxes,
    together,
    axes: ids,
    sources,
    machine: ids.length > 0 ? undefined : given(machine),
  };
}

function sourcesIn(entry: unknown): Record<string, ValueSource> {
  if (!isRecord(entry)) throw invalidSetting("values", t`must have an object of arguments for each axis.`);
  const sources = Object.entries(entry).map(([name, source]): [string, ValueSource] => {
    const type = isRecord(source) ? findName(SOURCE_TYPES, source.type) : undefined;
    const value = isRecord(source) ? source.value : undefined;
    if (type && ["string", "number", "boolean"].includes(typeof value))
      return [name, { type, value: String(value) }];
    throw new MotionError(
      "INVALID_CONFIG",
      t`The argument ${quote(name)} needs a type and a value. Open the step and enter it.`,
    );
  });
  return Object.fromEntries(sources.filter(([, source]) => !isBlank(source)));
}
