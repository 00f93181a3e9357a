import { MAX_DELAY_MS } from "../../lib/common/arguments";
import { type Fields, whole } from "../settings/field";

export const MACHINE_TYPE = "motion-machine";
export const CONTROL_TYPE = "motion-control";
export const INPUT_TYPE = "motion-input";

const name = { type: "text", default: null } as const;
const machine = { type: "node", default: null, required: true, nodeType: MACHINE_TYPE } as const;

export const MACHINE_FIELDS = {
  name,
  interlocks: { type: "list", default: [] },
  interlockStop: { type: "choice", default: "stop", choices: ["stop", "quickStop"] },
  stopOnFault: { type: "boolean", default: true },
  broadcastStop: { type: "boolean", default: false, initial: true },
} as const satisfies Fields;

export const CONTROL_FIELDS = { name, machine } as const satisfies Fields;

export const INPUT_FIELDS = {
  input: { type: "text", default: null, required: true },
  machine,
  invert: { type: "boolean", default: false },
  staleMs: { ...whole(1, MAX_DELAY_MS, null), unit: "ms" },
} as const satisfies Fields;
