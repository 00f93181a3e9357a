import type { MotionError } from "../common/errors";

/** What a device takes of a bus. */
export interface Claim {
  readonly protocol: string;
  /** The addresses or CAN ids that are this drive's alone. */
  readonly owns: readonly number[];
  /** The addresses or ids that drives of one protocol share, such as a broadcast address. */
  readonly shares: readonly number[];
  /** Whether the protocol gives every id a meaning, so that no other protocol can share its bus. */
  readonly isExclusive?: boolean;
}

export interface Member extends Claim {
  readonly name: string;
  /** Asks the member to poll its drive now: the bus has come up, or may be dead. */
  wake(): void;
  onBusDown(error: MotionError): void;
  /** Only a scan has a lease. A scan must leave at once when its lease is ended. */
  readonly lease?: { end(): void };
}

/** An address or id that two members cannot both use. */
export function overlap(a: Claim, b: Claim): number | undefined {
  const closedToOwning = [...b.owns, ...b.shares];
  const closedToSharing = a.protocol === b.protocol ? b.owns : closedToOwning;
  return (
    a.owns.find((id) => closedToOwning.includes(id)) ?? a.shares.find((id) => closedToSharing.includes(id))
  );
}
