import type { Capabilities } from "../../axis/drive";
import { choice, type CommandTable, data, optional } from "../../common/arguments";
import { PARAMETERS } from "../../protocols/modbus-stepper/parameters";
import { PARAMETER_COMMANDS, parseBytes } from "../capabilities";
import type { VendorMotion } from "../commands";

export const DIRECTIONS = ["negative", "positive"] as const;
export type Direction = (typeof DIRECTIONS)[number];

/** What is left of an RTU frame without its address and CRC. */
const MAX_RAW_BYTES = 253;

function parseRequest(value: unknown): number[] | undefined {
  const bytes = parseBytes(value);
  const code = bytes?.[0] ?? 0;
  return bytes && code > 0 && code < 0x80 && bytes.length <= MAX_RAW_BYTES ? bytes : undefined;
}

export const COMMANDS = {
  waitForInput: { main: "input", arguments: { input: choice(["positiveLimit", "negativeLimit"]) } },
  ...PARAMETER_COMMANDS,
  home: {
    main: "direction",
    arguments: { direction: optional(choice(DIRECTIONS, { measure: "direction" })) },
  },
  factoryReset: { arguments: {} },
  raw: {
    main: "data",
    arguments: { data: data("a function code and its bytes, as a list or as hex", parseRequest) },
  },
} as const satisfies CommandTable;

export type ModbusMotion = VendorMotion<typeof COMMANDS>;

export const MODBUS_STEPPER: Capabilities = {
  vendor: "modbus-stepper",
  commands: COMMANDS,
  parameters: PARAMETERS,
  lacks: {
    disable:
      "The axis was stopped, but this drive cannot release its motor by command. Use its enable input.",
    setOutput: "This drive has no outputs.",
  },
  faultAdvice:
    "No command clears that. Check the motor's wiring and the supply, then switch the drive off and on.",
};
