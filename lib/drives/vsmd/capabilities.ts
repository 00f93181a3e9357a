import type { Capabilities } from "../../axis/drive";
import {
  type CommandTable,
  data,
  ENDING_MOTION,
  number,
  optional,
  type ValuesOf,
  whole,
} from "../../common/arguments";
import { INT32_MAX } from "../../common/numbers";
import { OUTPUT_VALUE, type OutputValue } from "../../common/output-value";
import { t } from "../../common/text";
import { MAX_RAMP, PARAMETERS } from "../../protocols/vsmd/parameters";
import { isSingleLine } from "../../protocols/vsmd/request";
import { INPUTS } from "../../protocols/vsmd/status";
import { PARAMETER_COMMANDS, setOutputCommand } from "../kit/capabilities";
import type { VendorMotion } from "../kit/commands";

const MAX_RAW_LENGTH = 200;
/** The outputs that take 0 to 255. */
const DUTY_OUTPUTS = ["sv1", "sv2", "sv3", "nmos1", "nmos2", "nmos3"];

function parseLine(value: unknown): string | undefined {
  const line = typeof value === "string" ? value.trim() : "";
  return isSingleLine(line) && /^[a-z]/i.test(line) && line.length <= MAX_RAW_LENGTH ? line : undefined;
}

export const COMMANDS = {
  ...PARAMETER_COMMANDS,
  setOutput: setOutputCommand([...INPUTS, ...DUTY_OUTPUTS], OUTPUT_VALUE),
  shake: {
    role: "motion",
    arguments: {
      from: number({ measure: "position" }),
      to: number({ measure: "position" }),
      frequencyHz: number({ unit: "Hz", range: [0.2, 20] }),
      cycles: optional(whole(1, INT32_MAX)),
      seconds: optional(whole(1, INT32_MAX, { unit: "s" })),
      ...ENDING_MOTION,
    },
  },
  raw: { main: "data", arguments: { data: data(t`one line of ASCII text, without the address`, parseLine) } },
} as const satisfies CommandTable;

export type VsmdMotion = VendorMotion<typeof COMMANDS>;
export type ValuesFor<Name extends keyof typeof COMMANDS> = ValuesOf<(typeof COMMANDS)[Name]>;

export const VSMD: Capabilities = {
  vendor: "vsmd",
  commands: COMMANDS,
  terminals: INPUTS,
  outputs: Object.fromEntries<OutputValue>([
    ...INPUTS.map((name) => [name, true] as const),
    ...DUTY_OUTPUTS.map((name) => [name, 255] as const),
  ]),
  parameters: PARAMETERS,
  lacks: {},
  rampRange: [1, MAX_RAMP],
  faultAdvice: t`Remove the cause, then send <clearFault>. A fault other than the encoder's may need a power cycle.`,
};
