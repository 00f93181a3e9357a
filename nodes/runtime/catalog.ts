import { commandsOf } from "../../lib/axis/commands/table";
import { IO_COMMANDS } from "../../lib/drives/modbus-io/module";
import { MACHINE_COMMANDS } from "../../lib/machine/commands";
import type { DeviceType } from "../axis/device";
import { CIA402_NODE } from "../axis/vendors/cia402";
import { HANSTAR_NODE } from "../axis/vendors/hanstar";
import { MODBUS_AXIS_NODE } from "../axis/vendors/modbus-axis";
import { MODBUS_STEPPER_NODE } from "../axis/vendors/modbus-stepper";
import { ROBOMODULE_NODE } from "../axis/vendors/robomodule";
import { VSMD_NODE } from "../axis/vendors/vsmd";
import { CAN_BUS } from "../bus/can";
import type { BusDescription } from "../bus/port";
import { SERIAL_BUS } from "../bus/serial";
import {
  CONTROL_FIELDS,
  CONTROL_TYPE,
  CYCLE_FIELDS,
  CYCLE_TYPE,
  INPUT_FIELDS,
  INPUT_TYPE,
  MACHINE_FIELDS,
  MACHINE_TYPE,
  OUTPUT_FIELDS,
  OUTPUT_TYPE,
} from "../machine/settings";
import { IO_FIELDS, IO_TYPE } from "../modbus-io/settings";
import { PANEL_GROUPS, panelFields } from "../panel/settings";

export const BUSES: readonly BusDescription[] = [SERIAL_BUS, CAN_BUS];

export const DEVICES: readonly DeviceType[] = [
  VSMD_NODE,
  MODBUS_STEPPER_NODE,
  MODBUS_AXIS_NODE,
  CIA402_NODE,
  HANSTAR_NODE,
  ROBOMODULE_NODE,
];

/** The nodes of a machine, its inputs and its panels, for the editor. */
export const MACHINE_NODES = [
  { type: MACHINE_TYPE, fields: MACHINE_FIELDS, isConfig: true },
  { type: CYCLE_TYPE, fields: CYCLE_FIELDS, isConfig: false },
  { type: CONTROL_TYPE, fields: CONTROL_FIELDS, isConfig: false },
  { type: INPUT_TYPE, fields: INPUT_FIELDS, isConfig: false },
  { type: OUTPUT_TYPE, fields: OUTPUT_FIELDS, isConfig: false },
  { type: IO_TYPE, fields: IO_FIELDS, isConfig: false },
  ...Object.entries(PANEL_GROUPS).map(([type, group]) => ({
    type,
    fields: panelFields(group),
    isConfig: false,
  })),
];

/** Every command that any node has. A command of another kind of node is `UNSUPPORTED`, and not unknown. */
export const COMMAND_NAMES: readonly string[] = [
  ...new Set(
    [...DEVICES.map(({ capabilities }) => commandsOf(capabilities)), MACHINE_COMMANDS, IO_COMMANDS].flatMap(
      Object.keys,
    ),
  ),
];
