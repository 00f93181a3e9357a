import type { Capabilities } from "../../axis/drive";
import {
  choice,
  type CommandTable,
  data,
  ENDING_MOTION,
  number,
  optional,
  type ValuesOf,
  whole,
} from "../../common/arguments";
import { INT32_MAX, parseBoolean, parseNumber } from "../../common/numbers";
import { t } from "../../common/text";
import { MAX_RAMP, PARAMETERS } from "../../protocols/vsmd/parameters";
import { isSingleLine } from "../../protocols/vsmd/request";
import { INPUTS } from "../../protocols/vsmd/status";
import { PARAMETER_COMMANDS, PULSE } from "../kit/capabilities";
import type { VendorMotion } from "../kit/commands";

const MAX_RAW_LENGTH = 200;

function parseLine(value: unknown): string | undefined {
  const line = typeof value === "string" ? value.trim() : "";
  return isSingleLine(line) && /^[a-z]/i.test(line) && line.length <= MAX_RAW_LENGTH ? line : undefined;
}

export const COMMANDS = {
  ...PARAMETER_COMMANDS,
  setOutput: {
    arguments: {
      output: choice([...INPUTS, "sv1", "sv2", "sv3", "nmos1", "nmos2", "nmos3"]),
      value: data(t`true, false or a number`, (value) => parseNumber(value) ?? parseBoolean(value)),
      ...PULSE,
    },
  },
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
  parameters: PARAMETERS,
  lacks: {},
  rampRange: [1, MAX_RAMP],
  faultAdvice: t`Remove the cause, then send <clearFault>. A fault other than the encoder's may need a power cycle.`,
};
