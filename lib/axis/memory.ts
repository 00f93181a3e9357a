import { Reference } from "./coordinates/reference";

/** What is known of a drive beyond the life of its node, so that it outlasts a deploy. */
export class AxisMemory {
  readonly reference = new Reference();
  /** Whether its last node was closed before the drive had confirmed a stop. */
  isStopPending = false;
  /** The outputs that are to be off, and that the drive has not confirmed. */
  readonly outputsPendingOff = new Set<string>();
  /** When its own pause began, from `nextOrder`. */
  pausedAt: number | undefined;
  overridePercent = 100;
  /** Those of the last reading, against which a new one shows. */
  faults: readonly string[] = [];
  /** When the drive last answered. */
  seenAt: number | undefined;
  /** When an operator last stopped it, on the clock of `OperatorStops`. */
  operatorStopAt = -Infinity;
}
