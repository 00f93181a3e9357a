import type { Claim } from "../../bus/member";
import { range } from "../../common/numbers";
import { type Address, BROADCAST, MAX_ADDRESS } from "../../protocols/vsmd/request";

/** A drive on RS232 has the line to itself. */
export function claimOf(address: Address): Claim {
  const own = address === BROADCAST ? [] : [address ?? 0];
  return {
    protocol: "vsmd",
    owns: address === null ? range(BROADCAST, MAX_ADDRESS) : own,
    shares: [BROADCAST],
  };
}
