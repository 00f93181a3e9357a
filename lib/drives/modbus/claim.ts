import type { Claim } from "../../bus/member";
import { BROADCAST } from "../../protocols/modbus/rtu";

export const MODBUS = "Modbus";

/** This package's broadcasts are meant only for drives. */
export function claimOf(address: number, isDrive: boolean): Claim {
  return {
    protocol: MODBUS,
    owns: address === BROADCAST ? [] : [address],
    shares: isDrive ? [BROADCAST] : [],
  };
}
