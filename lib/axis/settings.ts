import type { Condition } from "./permit/condition";

/** The settings of a homing by the host, in the user's units. */
export interface HostHoming {
  readonly input: string;
  /** The sign is the direction of the search. */
  readonly searchSpeed: number;
  /** Null means a tenth of `searchSpeed`. */
  readonly latchSpeed: number | null;
  readonly searchDistance: number;
  /** How far the axis may move to leave the switch. */
  readonly releaseDistance: number;
}

export interface AxisSettings {
  readonly name: string;
  readonly unit: string;
  /** Such as "mm/s", or "Hz" for an inverter. */
  readonly speedUnit: string;
  readonly hasPosition: boolean;
  readonly stepsPerUnit: number;
  readonly invert: boolean;
  /** The speed of moves that name none, in units per second. Null means the drive's own. */
  readonly speed: number | null;
  readonly maxSpeed: number | null;
  /** The ramps of motions that name none, in units per second squared. Null means the drive's own. */
  readonly acceleration: number | null;
  readonly deceleration: number | null;
  /** Each move ends in the direction of this value's sign, over at least this distance. */
  readonly backlash: number;
  /** The length of a turn, for a rotary axis. */
  readonly modulo: number | null;
  /** The soft limits, in units. */
  readonly min: number | null;
  readonly max: number | null;
  readonly requireHomed: boolean;
  readonly keepHomed: boolean;
  /** Null where the drive homes itself. */
  readonly homing: HostHoming | null;
  /** The position of the home switch. */
  readonly homePosition: number;
  readonly pollMs: number;
  /** The axis's turn in the homing of its machine, or 0 for none. */
  readonly homeOrder: number;
  /** All of these must hold for the axis to move. */
  readonly permit: readonly Condition[];
  /** Where the axis waits in a `goTo` while the other axes travel. */
  readonly clearance: number | null;
  /** The outputs that are turned off when the machine locks. */
  readonly offOnLock: readonly string[];
}

/** The settings that a screen needs to show an axis. */
export type ShownSettings = Pick<
  AxisSettings,
  "name" | "unit" | "speedUnit" | "hasPosition" | "stepsPerUnit" | "min" | "max" | "modulo"
>;

export function shownSettings(settings: AxisSettings): ShownSettings {
  const { name, unit, speedUnit, hasPosition, stepsPerUnit, min, max, modulo } = settings;
  return { name, unit, speedUnit, hasPosition, stepsPerUnit, min, max, modulo };
}

/** `own` is the unit of speed of a drive with no position. Such an axis keeps it, or may name another, such as "m/min". */
export function unitsOf(
  given: string,
  stepsPerUnit: number,
  own: string | undefined,
): Pick<AxisSettings, "unit" | "speedUnit"> {
  const unit = own !== undefined && given === "steps" && stepsPerUnit === 1 ? own : given;
  const isOfSpeed = own !== undefined && (unit === own || /\/|^(Hz|rpm|%)$/i.test(unit));
  return { unit, speedUnit: isOfSpeed ? unit : `${unit}/s` };
}

/** How many parts of a unit a screen shows: steps, or tenths of the drive's own unit of speed. */
export function resolutionOf({ hasPosition, stepsPerUnit }: ShownSettings): number {
  return hasPosition ? stepsPerUnit : 10 * stepsPerUnit;
}

export function hasLimits({ min, max }: AxisSettings): boolean {
  return min !== null || max !== null;
}
