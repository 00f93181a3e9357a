import type { Parameter, Range } from "../../common/parameter";

export interface RegisterParameter extends Parameter {
  readonly register: number;
  /** Two registers, low word first. */
  readonly pair?: "unsigned" | "signed";
  /** The value as it leaves the factory, where the manual gives one. */
  readonly factory?: number;
  /** The value of one count in the register, when that is not 1. */
  readonly scale?: number;
}

const WORD: Range = { min: 0, max: 0xffff };
const PAIR: Range = { min: 0, max: 0xffff_ffff };

// prettier-ignore
export const PARAMETERS: readonly RegisterParameter[] = [
  { register: 0, name: "peakCurrentMa", meaning: "Peak motor current", unit: "mA", values: { min: 1, max: 5600 }, factory: 2700 },
  { register: 1, name: "microsteps", meaning: "Steps per turn of the motor", values: { min: 200, max: 51_200 }, factory: 1600, role: "geometry", isMicrostep: true },
  { register: 2, name: "standbyDelayMs", meaning: "Time at rest before the current is lowered", unit: "ms", values: { min: 100, max: 10_000 }, factory: 300 },
  { register: 3, name: "standbyCurrentPercent", meaning: "Lowered current", unit: "%", values: { min: 0, max: 100 }, factory: 50 },
  { register: 4, name: "dipSwitches", meaning: "State of the DIP switches", values: WORD, readOnly: true },
  { register: 10, name: "filterTimeUs", meaning: "Time constant of the step filter", unit: "µs", values: { min: 50, max: 25_600 }, factory: 4000 },
  { register: 15, name: "currentLoopKp", meaning: "Proportional gain of the current loop; fixed while auto-tuning is on", values: { min: 10, max: 32_767 }, factory: 1000 },
  { register: 16, name: "currentLoopKi", meaning: "Integral gain of the current loop; fixed while auto-tuning is on", values: { min: 0, max: 32_767 }, factory: 200 },
  { register: 18, name: "baudRateHundreds", meaning: "Baud rate: 96 is 9600, 1152 is 115200", unit: "100 bit/s", values: { min: 96, max: 1152 }, factory: 96, needsRestart: true, role: "baudRate" },
  { register: 31, name: "address", meaning: "Modbus address, set by the DIP switches", values: { min: 1, max: 247 }, readOnly: true },
  { register: 39, name: "pulseCount", meaning: "Position counter", unit: "steps", pair: "signed", values: { min: -(2 ** 31), max: 2 ** 31 - 1 }, readOnly: true },
  { register: 48, name: "supplyVoltage", meaning: "Supply voltage", unit: "V", scale: 0.1, values: { min: 0, max: 6553.5, decimals: 1 }, readOnly: true },
  { register: 51, name: "direction", meaning: "Direction of the motor", values: { choices: { 0: "as wired", 1: "reversed" } }, factory: 1, role: "geometry" },
  { register: 60, name: "homeSpeed", meaning: "Speed at which homing backs off the switch", unit: "steps/s", values: WORD, factory: 200 },
  { register: 62, name: "deceleration", meaning: "Deceleration", unit: "steps/s²", pair: "unsigned", values: PAIR, factory: 3200, role: "braking" },
  { register: 64, name: "speed", meaning: "Speed of moves that name none, and of the approach in homing", unit: "steps/s", pair: "unsigned", values: PAIR, factory: 1600, role: "motion" },
  { register: 66, name: "acceleration", meaning: "Acceleration", unit: "steps/s²", pair: "unsigned", values: PAIR, factory: 3200 },
  { register: 68, name: "travel", meaning: "Length or target of the last move; every move sets it", unit: "steps", pair: "unsigned", values: PAIR, factory: 1600, role: "motion", isScratch: true },
  { register: 72, name: "positioning", meaning: "How the travel is meant; every move sets it", values: { choices: { 0: "incremental", 1: "absolute" } }, factory: 0, role: "motion", isScratch: true },
  { register: 73, name: "limitLevels", meaning: "Which limit inputs count as operated while they conduct; the others, while they do not",
    values: { choices: { 0: "neither", 1: "positive", 2: "negative", 3: "both" } }, factory: 3 },
  { register: 74, name: "limitFilter", meaning: "Debounce of the limit inputs in homing", unit: "50 µs", values: WORD, factory: 10 },
  { register: 75, name: "status", meaning: "The status bits", values: WORD, readOnly: true },
];
