import type { Capabilities } from "../../axis/drive";
import { boolean, type CommandTable } from "../../common/arguments";
import { t } from "../../common/text";
import { INPUTS, OUTPUTS } from "../../protocols/cia402/objects";
import { PARAMETERS } from "../../protocols/cia402/parameters";
import { RAW_TRANSFER } from "../canopen/raw";
import { PARAMETER_COMMANDS, setOutputCommand } from "../kit/capabilities";

export const OUTPUT_NAMES = Object.keys(OUTPUTS) as (keyof typeof OUTPUTS)[];

export const COMMANDS = {
  ...PARAMETER_COMMANDS,
  setOutput: setOutputCommand(OUTPUT_NAMES, boolean()),
  raw: { main: "data", arguments: { data: RAW_TRANSFER } },
} as const satisfies CommandTable;

export const CIA402: Capabilities = {
  vendor: "cia402",
  commands: COMMANDS,
  terminals: Object.keys(INPUTS),
  outputs: Object.fromEntries(OUTPUT_NAMES.map((name) => [name, true])),
  parameters: PARAMETERS,
  rampRange: [1, 2 ** 32 - 1],
  lacks: {},
  faultAdvice: t`Look the cause up on the drive and remove it. Then send <clearFault>.`,
};
