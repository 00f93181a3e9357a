/** The last target, in counts: as it was asked for, and as it was sent. */
export interface Aim {
  readonly exact: number;
  readonly count: number;
}

/** What is known of a drive beyond the life of its node, so that it outlasts a deploy. */
export class AxisMemory {
  homed = false;
  /** Steps to add to the drive's count, where the drive cannot count from the user's zero. */
  offset = 0;
  aim: Aim | undefined;
  /** A stop that the drive has not confirmed. */
  stopOwed = false;
  /** The last count that a restart of the drive would be noticed against, and when the drive last answered. */
  lastCount: number | null = null;
  seenAt: number | undefined;

  /** The count starts anew. */
  rebase(offset: number, homed: boolean): void {
    this.offset = offset;
    this.homed = homed;
    this.aim = undefined;
    this.lastCount = null;
  }
}
