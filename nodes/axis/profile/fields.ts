/** The flat parts of a profile. Its checks and its JSON schema are both made from these tables. */

import { RAMP_UNITS } from "../../../lib/protocols/modbus-axis/profile";
import { VALUE_COLUMNS } from "../../modbus-io/columns";
import { type Fields, whole } from "../../settings/field";

export const FORMAT = 1;

const NEEDED = { type: "number", default: null, required: true, isPositive: true } as const;
const OFF = { type: "boolean", default: false } as const;
const NOTE = { type: "text", default: null } as const;

export const HEAD = {
  name: { type: "text", default: null, required: true },
  description: NOTE,
  toleranceSteps: whole(0, 1_000_000, 0),
  replacesMoves: OFF,
  writesAsMany: OFF,
  readsApart: OFF,
  feedMs: whole(20, 60_000, null),
} as const satisfies Fields;

export const ROW = {
  ...VALUE_COLUMNS,
  table: { ...VALUE_COLUMNS.table, default: "holding", required: false },
  meaning: NOTE,
} as const satisfies Fields;

export const PARAMETER = {
  ...ROW,
  unit: NOTE,
  min: { type: "number", default: null, required: true },
  max: { type: "number", default: null, required: true },
  factory: { type: "number", default: null },
  readOnly: OFF,
  needsRestart: OFF,
  role: { type: "choice", default: null, choices: ["address", "baudRate", "braking", "motion", "geometry"] },
} as const satisfies Fields;

export const SPEED = {
  unit: { type: "text", default: null, required: true },
  min: NEEDED,
  max: NEEDED,
  default: { ...NEEDED, required: false },
} as const satisfies Fields;

export const RAMPS = {
  ...SPEED,
  unit: { type: "choice", default: null, required: true, choices: RAMP_UNITS },
  default: NEEDED,
} as const satisfies Fields;

/** The keys of `status`, by what each holds. */
export const STATUS = {
  conditions: ["moving", "enabled", "reverse", "homed"],
  values: ["position", "speed", "restartMarker"],
  lists: ["faults", "inputs"],
} as const;
