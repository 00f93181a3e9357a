import type { Choices, Parameter, Range } from "../../common/parameter";

export interface SlotParameter extends Parameter {
  /** The option byte that writes the parameter. The next number reads it. */
  readonly slot: number;
  /** The bit, for a parameter that is one bit of its slot. */
  readonly bit?: number;
  readonly isFloat?: boolean;
}

export const SLOT = {
  rampSteps: 0,
  homeSearchSteps: 4,
  homeClearSteps: 6,
  address: 8,
  microsteps: 10,
  hardware: 12,
  runPeriodUs: 14,
  startPeriodUs: 16,
  rampFactor: 18,
  currentA: 22,
} as const;

const STEPS: Range = { min: 1, max: 0x7fff_ffff };
const NO_YES: Choices = { choices: { 0: "no", 1: "yes" } };
const MICROSTEPS: Choices = {
  choices: Object.fromEntries(
    [1, 2, 4, 8, 16, 32, 64, 128].map((count) => [count, `${200 * count} steps a turn`]),
  ),
};

// prettier-ignore
export const PARAMETERS: readonly SlotParameter[] = [
  { slot: SLOT.rampSteps, name: "rampSteps", meaning: "Length of the S-curve ramp", unit: "steps", values: { min: 1, max: 3000 }, role: "braking" },
  { slot: SLOT.homeSearchSteps, name: "homeSearchSteps", meaning: "How far homing looks for the switch", unit: "steps", values: STEPS },
  { slot: SLOT.homeClearSteps, name: "homeClearSteps", meaning: "How far homing first moves off a switch that is already operated", unit: "steps", values: STEPS },
  { slot: SLOT.address, name: "address", meaning: "CAN id of the drive", values: { min: 0xc1, max: 0xff }, needsRestart: true, role: "address" },
  { slot: SLOT.microsteps, name: "microsteps", meaning: "Steps per full step; the 7TCSM4210Q goes up to 32", values: MICROSTEPS, role: "geometry", isMicrostep: true },
  { slot: SLOT.hardware, bit: 0, name: "upActiveHigh", meaning: "The UP input is operated by a high level, not a low one", values: NO_YES },
  { slot: SLOT.hardware, bit: 1, name: "downActiveHigh", meaning: "The DW input is operated by a high level, not a low one", values: NO_YES },
  { slot: SLOT.hardware, bit: 4, name: "releaseWhenIdle", meaning: "The motor lets go while it is at rest", values: NO_YES },
  { slot: SLOT.hardware, bit: 6, name: "homeActiveLow", meaning: "The Home input is operated by a low level, not a high one", values: NO_YES },
  { slot: SLOT.hardware, bit: 7, name: "reverseDirection", meaning: "The motor turns the other way", values: NO_YES, role: "geometry" },
  { slot: SLOT.runPeriodUs, name: "runPeriodUs", meaning: "Time between steps in moves that name no speed", unit: "µs", values: { min: 20, max: 5000 }, role: "motion" },
  { slot: SLOT.startPeriodUs, name: "startPeriodUs", meaning: "Time between steps in homing, and at the foot of a ramp", unit: "µs", values: { min: 200, max: 5000 }, role: "braking" },
  { slot: SLOT.rampFactor, name: "rampFactor", meaning: "Steepness of the S-curve ramp", isFloat: true, values: { min: 0.0001, max: 100, decimals: 4 }, role: "braking" },
  { slot: SLOT.currentA, name: "currentA", meaning: "Motor current", unit: "A", isFloat: true, values: { min: 0.3, max: 1.7, decimals: 2 } },
];
