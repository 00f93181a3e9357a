import { Reference } from "./coordinates/reference";

/** What is known of a drive apart from its node, and so outlasts a deploy. */
export class AxisMemory {
  readonly reference = new Reference();
  /** Whether the last node was closed before the drive had confirmed a stop. */
  isStopPending = false;
  /** The outputs that are to be put to rest, and that the drive has not confirmed. */
  readonly pendingOutputs = new Set<string>();
  /** When the axis's own pause began, from `nextOrder`. */
  pausedAt: number | undefined;
  overridePercent = 100;
  /** The `holdMs` of a jog whose button was pressed when the last node closed, or 0. */
  jogHoldMs = 0;
  /** The faults of the last reading, so that a new fault can be recognised. */
  faults: readonly string[] = [];
  /** When the drive last answered. */
  seenAt: number | undefined;
  /** When an operator last stopped the axis, on the clock of `OperatorStops`. */
  operatorStopAt = -Infinity;
}
