/** The registers that make a motion. A pair has 32 bits, low word first. */
export const REGISTER = {
  microsteps: 1,
  address: 31,
  positionPair: 39,
  /** Writing 1 here clears the position. */
  clearPosition: 40,
  homeSpeed: 60,
  decelerationPair: 62,
  speedPair: 64,
  accelerationPair: 66,
  travelPair: 68,
  motion: 70,
  homing: 71,
  positioning: 72,
  limitLevels: 73,
  status: 75,
  save: 90,
  factoryReset: 91,
} as const;

export const MOTION = {
  stop: 0,
  moveForwards: 1,
  moveBackwards: 2,
  runForwards: 3,
  runBackwards: 4,
  quickStop: 5,
  /** What the register reads once the drive has taken a command. */
  taken: 6,
} as const;

export const HOMING = { end: 0, positive: 1, negative: 2 } as const;

export const POSITIONING = { incremental: 0, absolute: 1 } as const;

export const MAX_PAIR = 2 ** 32 - 1;

export const STATUS_BITS = {
  overCurrent: { bit: 0, meaning: "The motor current is too high" },
  overVoltage: { bit: 1, meaning: "The supply voltage is too high" },
  positiveLimit: { bit: 4, meaning: "The positive limit switch is operated" },
  negativeLimit: { bit: 5, meaning: "The negative limit switch is operated" },
  done: { bit: 7, meaning: "The drive has sent the last step of its motion" },
} as const;

export type Flag = keyof typeof STATUS_BITS;

export const FAULTS = ["overCurrent", "overVoltage"] as const satisfies Flag[];

export function isSet(status: number, flag: Flag): boolean {
  return ((status >>> STATUS_BITS[flag].bit) & 1) === 1;
}

/** A negative value becomes its two's complement. */
export function toPair(value: number): [low: number, high: number] {
  return [value & 0xffff, value >>> 16];
}

export function fromPair([low = 0, high = 0]: readonly number[]): number {
  return high * 0x10000 + low;
}

export function fromSignedPair(words: readonly number[]): number {
  return fromPair(words) | 0;
}
