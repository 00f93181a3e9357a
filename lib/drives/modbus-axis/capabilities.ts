import type { Capabilities } from "../../axis/drive";
import type { CommandTable } from "../../common/arguments";
import { t, type Text } from "../../common/text";
import type { Profile, ProfileCommand } from "../../protocols/modbus-axis/profile";
import { PARAMETER_COMMANDS } from "../kit/capabilities";
import { RAW_REQUEST } from "../modbus/raw";

export const COMMANDS = {
  ...PARAMETER_COMMANDS,
  raw: { main: "data", arguments: { data: RAW_REQUEST } },
} as const satisfies CommandTable;

/** The most that any profile can do. The true range of a ramp is known only when the drive has been read. */
export const MODBUS_AXIS: Capabilities = {
  vendor: "modbus-axis",
  commands: COMMANDS,
  rampRange: [1, 2 ** 32],
  lacks: { setOutput: t`This drive has no outputs.` },
  faultAdvice: t`Look the cause up on the drive and remove it. Then send <clearFault>.`,
};

export const NO_POSITION = t`This drive has no position. It can only <run>, <jog> and <stop>.`;

export function capabilitiesOf({ name, speed, ramps, commands, status, parameters }: Profile): Capabilities {
  const terminals = Object.keys(status.inputs);
  const lacking = (isLacked: boolean, reason: Text, ...names: string[]): Record<string, Text> =>
    Object.fromEntries(isLacked ? names.map((each) => [each, reason]) : []);
  const unless = (
    command: ProfileCommand,
    reason = t`Its profile has no "${command}".`,
  ): Record<string, Text> => lacking(!commands[command], reason, command);
  return {
    ...MODBUS_AXIS,
    model: name,
    speedUnit: status.position ? undefined : speed.unit,
    terminals,
    parameters,
    rampRange: ramps && MODBUS_AXIS.rampRange,
    lacks: {
      ...MODBUS_AXIS.lacks,
      ...unless("disable", t`The axis was stopped, but its profile has no way to release the motor.`),
      ...unless("home"),
      ...unless("clearFault"),
      ...unless("saveParams"),
      ...lacking(parameters.length === 0, t`Its profile has no "${"parameters"}".`, "getParams", "setParams"),
      ...lacking(terminals.length === 0, t`Its profile has no "${"inputs"}".`, "waitForInput"),
      ...lacking(!status.position, NO_POSITION, "moveTo", "moveBy", "goTo", "teach", "home", "setPosition"),
    },
    ...(!commands.clearFault && {
      faultAdvice: t`Look the cause up on the drive, and reset the drive there.`,
    }),
  };
}
