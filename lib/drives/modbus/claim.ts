import type { Claim } from "../../bus/member";
import { BROADCAST } from "../../protocols/modbus/rtu";

export const MODBUS = "Modbus";

/** Only drives are meant by this package's broadcasts. */
export function claimOf(address: number, isDrive: boolean): Claim {
  return {
    protocol: MODBUS,
    owns: address === BROADCAST ? [] : [address],
    shares: isDrive ? [BROADCAST] : [],
  };
}
