import { textOf } from "../../lib/common/errors";
import { isPlainName, PLAIN_NAME_RULE } from "../../lib/common/input-name";
import { findName } from "../../lib/common/names";
import { t, type Text } from "../../lib/common/text";
import { heldValue, isBoolean, registersOf, type ValueSpec } from "../../lib/protocols/modbus/values";
import type { SimulatedValue } from "../../lib/simulator/modbus-io";
import { MACHINE_TYPE, SAFE } from "../machine/settings";
import { type Fields, type SettingsOf, whole } from "../settings/field";
import { given, invalidRow } from "../settings/read";
import { LAST_REGISTER, VALUE_COLUMNS } from "./columns";

export const IO_TYPE = "motion-modbus-io";

const COLUMNS = {
  ...VALUE_COLUMNS,
  writeOnly: { type: "boolean", default: false, when: { table: ["coil", "holding"] } },
  safe: { ...SAFE, when: { table: ["coil", "holding"] } },
  follows: { type: "text", default: null, names: "output", section: "simulation" },
  afterMs: { ...whole(0, 60_000, null), when: { follows: true }, section: "simulation" },
} as const satisfies Fields;

export const IO_FIELDS = {
  name: { type: "text", default: null },
  bus: { type: "node", default: null, required: true, nodeType: "motion-serial-bus" },
  // A device that speaks Modbus TCP itself may want 0 or 255.
  address: whole(0, 255, 1),
  pollMs: { ...whole(1, 60_000, 100), unit: "ms" },
  machine: { type: "node", default: null, required: false, nodeType: MACHINE_TYPE },
  ignoreRetained: { type: "boolean", default: false, initial: true },
  values: { type: "table", default: [], columns: COLUMNS },
} as const satisfies Fields;

/** Whether a machine has the value as an input. */
export function isInput(spec: ValueSpec): boolean {
  return isBoolean(spec) && !spec.writeOnly;
}

export const NEEDS_TCP = t`can be 0 only over Modbus TCP. On a serial line, 0 would write to every device.`;

/** Throws `INVALID_CONFIG` for what is wrong beyond a single cell. */
export function specsOf(rows: readonly SettingsOf<typeof COLUMNS>[], isInMachine: boolean): SimulatedValue[] {
  const specs: SimulatedValue[] = [];
  for (const [index, row] of rows.entries()) {
    const spec = {
      ...row,
      name: given(row.name),
      register: given(row.register),
      bit: row.bit ?? 0,
      safe: undefined,
    };
    const refuse = (fault: Text): never => {
      throw invalidRow("values", index + 1, t`"${spec.name}" ${fault}`);
    };
    if (
      findName(
        specs.map(({ name }) => name),
        spec.name,
      )
    )
      refuse(t`is the name of another value too.`);
    if (registersOf(spec).some((register) => register > LAST_REGISTER))
      refuse(t`would end past register ${LAST_REGISTER}.`);
    if (spec.writeOnly && spec.type === "bit")
      refuse(t`is a bit, which cannot be written without reading its register.`);
    if (isInMachine && isInput(spec) && !isPlainName(spec.name))
      refuse(t`is an input of the machine, and ${PLAIN_NAME_RULE}`);
    if (row.follows !== null && !isBoolean(spec)) refuse(t`is a number, so it cannot follow an output.`);
    if (row.safe !== null && !isInMachine) refuse(t`has a <safe>, which needs a <machine>.`);
    try {
      specs.push({
        ...spec,
        safe: row.safe === null || row.safe === "keep" ? (row.safe ?? undefined) : heldValue(spec, row.safe),
      });
    } catch (error) {
      refuse(t`cannot hold its <safe>. ${textOf(error)}`);
    }
  }
  return specs;
}
