import type { Capabilities } from "../../axis/drive";
import { choice, type CommandTable, optional } from "../../common/arguments";
import { t } from "../../common/text";
import { PARAMETERS } from "../../protocols/modbus-stepper/parameters";
import { MAX_PAIR } from "../../protocols/modbus-stepper/registers";
import { PARAMETER_COMMANDS } from "../kit/capabilities";
import type { VendorMotion } from "../kit/commands";
import { RAW_REQUEST } from "../modbus/raw";

export const DIRECTIONS = ["negative", "positive"] as const;
export type Direction = (typeof DIRECTIONS)[number];

export const COMMANDS = {
  ...PARAMETER_COMMANDS,
  home: {
    main: "direction",
    arguments: { direction: optional(choice(DIRECTIONS, { measure: "direction" })) },
  },
  factoryReset: { arguments: {} },
  raw: {
    main: "data",
    arguments: { data: RAW_REQUEST },
  },
} as const satisfies CommandTable;

export type ModbusMotion = VendorMotion<typeof COMMANDS>;

export const MODBUS_STEPPER: Capabilities = {
  vendor: "modbus-stepper",
  commands: COMMANDS,
  terminals: ["positiveLimit", "negativeLimit"],
  parameters: PARAMETERS,
  rampRange: [1, MAX_PAIR],
  lacks: {
    disable: t`The axis was stopped, but this drive cannot release its motor by command. Use its enable input.`,
    setOutput: t`This drive has no outputs.`,
  },
  faultAdvice: t`No command clears that. Check the motor's wiring and the supply, then switch the drive off and on.`,
};
