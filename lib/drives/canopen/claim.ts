import type { Claim } from "../../bus/member";
import { BASE, NMT_ID, PDO_BASES } from "../../protocols/canopen/frames";

export function claimOf(address: number, hostId: number): Claim {
  return {
    protocol: "CANopen",
    owns: [...Object.values(BASE), ...PDO_BASES].map((base) => base + address),
    shares: [NMT_ID, BASE.heartbeat + hostId],
    isExclusive: true,
  };
}
