import type { MotionError } from "../common/errors";

/** What a device takes of a bus. */
export interface Claim {
  readonly protocol: string;
  /** The addresses or CAN ids that are this drive's alone. */
  readonly owns: readonly number[];
  /** Those that it shares with drives of the same protocol, such as a broadcast address. */
  readonly shares: readonly number[];
}

/** A device on a bus. */
export interface Member extends Claim {
  readonly name: string;
  /** Asks it to poll its drive now: the bus has come up, or may be dead. */
  wake(): void;
  onBusDown(error: MotionError): void;
  /** For one that only looks for a drive. It must leave at once when the lease is ended. */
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
