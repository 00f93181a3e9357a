import { MAX_DELAY_MS } from "../../lib/common/arguments";
import { MAX_BATCH } from "../../lib/machine/commands";
import { BUTTON_COMMANDS } from "../../lib/machine/io/buttons";
import { LAMP_STATES } from "../../lib/machine/io/outputs";
import { type Fields, whole } from "../settings/field";

export const MACHINE_TYPE = "motion-machine";
export const CONTROL_TYPE = "motion-control";
export const CYCLE_TYPE = "motion-cycle";
export const INPUT_TYPE = "motion-input";
export const OUTPUT_TYPE = "motion-output";

const name = { type: "text", default: null } as const;
const machine = { type: "node", default: null, required: true, nodeType: MACHINE_TYPE } as const;

export const SAFE = { type: "safe", default: null } as const;

export const MACHINE_FIELDS = {
  name,
  interlocks: { type: "list", default: [] },
  interlockStop: { type: "choice", default: "stop", choices: ["stop", "quickStop"] },
  pauseInterlocks: { type: "list", default: [] },
  stopOnFault: { type: "boolean", default: true },
  broadcastStop: { type: "boolean", default: false, initial: true },
  buttons: {
    type: "table",
    default: [],
    columns: {
      input: { type: "text", default: null, required: true, names: "input" },
      command: { type: "choice", default: null, required: true, choices: BUTTON_COMMANDS },
      cycle: { type: "text", default: null, when: { command: ["start", "step"] } },
    },
  },
  lamps: {
    type: "table",
    default: [],
    columns: {
      output: { type: "text", default: null, required: true, names: "output" },
      when: { type: "choice", default: null, required: true, choices: LAMP_STATES },
    },
  },
  ranges: {
    type: "table",
    default: [],
    columns: {
      name: { type: "text", default: null, required: true },
      min: { type: "number", default: null, required: true },
      max: { type: "number", default: null, required: true },
      unit: { type: "text", default: null },
    },
  },
} as const satisfies Fields;

export const CONTROL_FIELDS = { name, machine } as const satisfies Fields;

export const CYCLE_FIELDS = {
  name,
  machine,
  count: { ...whole(0, MAX_BATCH, 0), unit: "batch" },
  homeFirst: { type: "boolean", default: true },
  timeoutMs: { ...whole(1, MAX_DELAY_MS, null), unit: "ms" },
} as const satisfies Fields;

export const INPUT_FIELDS = {
  input: { type: "text", default: null, required: true },
  machine,
  invert: { type: "boolean", default: false },
  staleMs: { ...whole(1, MAX_DELAY_MS, null), unit: "ms" },
} as const satisfies Fields;

export const OUTPUT_FIELDS = {
  output: { type: "text", default: null, required: true },
  machine,
  safe: SAFE,
} as const satisfies Fields;
