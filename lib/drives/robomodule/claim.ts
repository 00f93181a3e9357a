import type { Claim } from "../../bus/member";
import { BROADCAST, idsOf, type Station } from "../../protocols/robomodule/frames";

export const PROTOCOL = "robomodule";

export function claimOf(station: Station): Claim {
  const owns = station.address === BROADCAST ? [] : idsOf(station);
  return { protocol: PROTOCOL, owns, shares: idsOf({ group: station.group, address: BROADCAST }) };
}
