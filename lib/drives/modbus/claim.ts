import type { Claim } from "../../bus/member";
import { BROADCAST } from "../../protocols/modbus/rtu";

export const MODBUS = "Modbus";

/** This package's broadcasts are meant only for drives. Any other device at 0 is a unit of Modbus TCP, and allows no drive beside it. */
export function claimOf(address: number, isDrive: boolean): Claim {
  return {
    protocol: MODBUS,
    owns: address === BROADCAST && isDrive ? [] : [address],
    shares: isDrive ? [BROADCAST] : [],
  };
}
