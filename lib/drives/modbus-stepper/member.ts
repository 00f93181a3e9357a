import type { SerialAccess } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { t } from "../../common/text";
import { MODBUS_INTERPRETER } from "../../protocols/modbus-stepper/interpreter";
import { REGISTER } from "../../protocols/modbus-stepper/registers";
import { SCAN_NAME } from "../kit/context";
import { type DeviceKind, Master } from "../modbus/master";

export const STEPPER: DeviceKind = { noun: t`drive`, interpreter: MODBUS_INTERPRETER, isDrive: true };

/** A device that refuses the stepper's status register is of another kind. */
export async function probe(bus: SerialAccess, address: number, call: Call): Promise<undefined> {
  await new Master(bus, SCAN_NAME, address, STEPPER).read(REGISTER.status, 1, call);
}
