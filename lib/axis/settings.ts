/** In units. */
export interface HostHoming {
  readonly input: string;
  /** Its sign is the direction of the search. */
  readonly searchSpeed: number;
  /** Null for a tenth of that. */
  readonly latchSpeed: number | null;
  readonly searchDistance: number;
  /** How far it may go to leave the switch. */
  readonly releaseDistance: number;
}

export interface AxisSettings {
  readonly name: string;
  readonly unit: string;
  readonly stepsPerUnit: number;
  readonly invert: boolean;
  /** For moves that name none, in units per second. Null for the drive's own. */
  readonly speed: number | null;
  readonly maxSpeed: number | null;
  /** For motions that name none, in units per second squared. Null for the drive's own. */
  readonly acceleration: number | null;
  readonly deceleration: number | null;
  /** Each move ends in this direction, over at least this distance. */
  readonly backlash: number;
  /** The length of a turn, for an axis that goes round. */
  readonly modulo: number | null;
  /** The soft limits, in units. */
  readonly min: number | null;
  readonly max: number | null;
  readonly requireHomed: boolean;
  readonly keepHomed: boolean;
  /** Null where the drive homes itself. */
  readonly homing: HostHoming | null;
  /** That of the home switch. */
  readonly homePosition: number;
  readonly pollMs: number;
  /** Its turn in the homing of its machine, or 0 for none. */
  readonly homeOrder: number;
  /** The outputs that a lock of its machine turns off. */
  readonly offOnLock: readonly string[];
}

export function hasLimits({ min, max }: AxisSettings): boolean {
  return min !== null || max !== null;
}
