import { commandsOf } from "../lib/axis/commands/table";
import { CAN_BUS } from "./buses/can";
import type { BusDescription } from "./buses/port";
import { SERIAL_BUS } from "./buses/serial";
import type { DeviceType } from "./devices/device";
import { HANSTAR_NODE } from "./devices/hanstar";
import { MODBUS_STEPPER_NODE } from "./devices/modbus-stepper";
import { ROBOMODULE_NODE } from "./devices/robomodule";
import { VSMD_NODE } from "./devices/vsmd";

export const BUSES: readonly BusDescription[] = [SERIAL_BUS, CAN_BUS];

export const DEVICES: readonly DeviceType[] = [VSMD_NODE, MODBUS_STEPPER_NODE, HANSTAR_NODE, ROBOMODULE_NODE];

/** Every command that any drive has. Another vendor's is `UNSUPPORTED`, and not unknown. */
export const COMMAND_NAMES: readonly string[] = [
  ...new Set(DEVICES.flatMap(({ capabilities }) => Object.keys(commandsOf(capabilities)))),
];
