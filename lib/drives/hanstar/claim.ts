import type { Claim } from "../../bus/member";
import { BROADCAST_ID } from "../../protocols/hanstar/frames";

/** All drives answer to the host's id. */
export function claimOf(address: number, hostId: number): Claim {
  return { protocol: "hanstar", owns: [address], shares: [hostId, BROADCAST_ID] };
}
