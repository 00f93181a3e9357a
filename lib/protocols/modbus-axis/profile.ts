/** A profile that has been checked: the registers of one kind of drive, and what to write and read there. */

import type { Parameter, Range } from "../../common/parameter";
import type { ValueSpec } from "../modbus/values";

/** What a write may take from its command. */
export type Quantity = "speed" | "signedSpeed" | "target" | "distance" | "acceleration" | "deceleration";
export type Quantities = Partial<Record<Quantity, number>>;

const RAMPS = ["acceleration", "deceleration"] as const;
const RUN = ["speed", "signedSpeed", ...RAMPS] as const;

/** The commands of a profile, each with the quantities that its writes may take. */
export const PROFILE_COMMANDS = {
  enable: [],
  disable: [],
  forward: RUN,
  reverse: RUN,
  moveTo: ["target", "speed", ...RAMPS],
  moveBy: ["distance", "speed", ...RAMPS],
  stop: [],
  quickStop: [],
  home: [],
  clearFault: [],
  saveParams: [],
  feedWatchdog: ["speed", "signedSpeed"],
} as const satisfies Record<string, readonly Quantity[]>;

export type ProfileCommand = keyof typeof PROFILE_COMMANDS;

export interface Part {
  readonly spec: ValueSpec;
  readonly source: number | boolean | Quantity;
}

/** What one frame writes: values in registers that follow each other, the lowest first. */
export type Write = readonly [Part, ...Part[]];

/** Holds if the bits of `mask` in a register are one of `is`, or with `isInverted` if they are none of those. */
export interface Condition {
  readonly spec: ValueSpec;
  readonly mask: number;
  readonly is: readonly number[];
  readonly isInverted: boolean;
}

export interface StatusMap {
  readonly moving?: Condition;
  readonly enabled?: Condition;
  readonly reverse?: Condition;
  readonly homed?: Condition;
  readonly position?: ValueSpec;
  readonly speed?: ValueSpec;
  /** A value that the drive does not use, and loses in a restart. */
  readonly restartMarker?: ValueSpec;
  readonly faults: Readonly<Record<string, Condition>>;
  readonly inputs: Readonly<Record<string, Condition>>;
}

export const RAMP_UNITS = ["steps/s2", "rpm/s", "ms/1000rpm"] as const;

export interface Limits<Unit = string, Usual = number | null> {
  readonly unit: Unit;
  readonly min: number;
  readonly max: number;
  readonly default: Usual;
}

export interface ProfileParameter extends Parameter {
  readonly spec: ValueSpec;
  readonly values: Range;
  /** What a simulated drive starts with. */
  readonly factory: number | null;
}

export interface Profile {
  readonly name: string;
  readonly description: string | null;
  readonly values: readonly ValueSpec[];
  readonly speed: Limits;
  readonly ramps?: Limits<(typeof RAMP_UNITS)[number], number>;
  /** A number, or the parameter that holds it. Only a drive with a position and a unit with rpm has this. */
  readonly stepsPerTurn?: number | ProfileParameter;
  readonly toleranceSteps: number;
  readonly replacesMoves: boolean;
  readonly writesAsMany: boolean;
  readonly readsApart: boolean;
  readonly feedMs: number | null;
  readonly commands: Partial<Record<ProfileCommand, readonly Write[]>>;
  readonly status: StatusMap;
  readonly parameters: readonly ProfileParameter[];
}

export function holds({ mask, is, isInverted }: Condition, word: number): boolean {
  return is.includes(word & mask) !== isInverted;
}

export function takes(write: Write, ...quantities: Quantity[]): boolean {
  return write.some(({ source }) => quantities.some((each) => each === source));
}
