import type { Claim } from "../../bus/member";
import { BROADCAST, idsOf, type RoboAddress } from "../../protocols/robomodule/frames";

export const PROTOCOL = "robomodule";

export function claimOf(station: RoboAddress): Claim {
  const owns = station.address === BROADCAST ? [] : idsOf(station);
  return { protocol: PROTOCOL, owns, shares: idsOf({ group: station.group, address: BROADCAST }) };
}
