import { NUMBER_TYPES } from "../../lib/protocols/modbus/values";
import { type Fields, whole } from "../settings/field";

export const LAST_REGISTER = 0xffff;
const table = ["holding", "input"] as const;

/** Where a Modbus device has a value, and in which form. A profile has these rows too. */
export const VALUE_COLUMNS = {
  name: { type: "text", default: null, required: true },
  table: { type: "choice", default: null, required: true, choices: ["coil", "discrete", ...table] },
  register: { ...whole(0, LAST_REGISTER, null), required: true },
  type: { type: "choice", default: "uint16", choices: [...NUMBER_TYPES, "bit"], when: { table } },
  bit: { ...whole(0, 15, null), required: true, when: { table, type: ["bit"] } },
  wordOrder: {
    type: "choice",
    default: "highFirst",
    choices: ["highFirst", "lowFirst"],
    when: { table, type: ["uint32", "int32", "int48", "float32"] },
  },
  swapBytes: { type: "boolean", default: false, when: { table, type: NUMBER_TYPES } },
  scale: { type: "number", default: 1, isNonZero: true, when: { table, type: NUMBER_TYPES } },
} as const satisfies Fields;
