import type { SerialAccess } from "../../bus/serial/serial-bus";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { MODBUS_INTERPRETER } from "../../protocols/modbus-stepper/interpreter";
import { REGISTER } from "../../protocols/modbus-stepper/registers";
import { SCAN_NAME } from "../kit/context";
import { type DeviceKind, Master } from "../modbus/master";

export const STEPPER: DeviceKind = { noun: t`drive`, interpreter: MODBUS_INTERPRETER, isDrive: true };

/** A device is of another kind if it refuses the stepper's registers, or does not have its own address in one of them. */
export async function probe(bus: SerialAccess, address: number, call: Call): Promise<undefined> {
  const master = new Master(bus, SCAN_NAME, address, STEPPER);
  await master.read(REGISTER.status, 1, call);
  const [own] = await master.read(REGISTER.address, 1, call);
  if (own !== address) throw new MotionError("REJECTED", t`The device is no ${"modbus-stepper"}.`);
}
