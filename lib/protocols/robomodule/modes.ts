export interface ModeInfo {
  /** The number that selects the mode. The mode's data frames have the next number as their function. */
  readonly number: number;
  /** What the first two bytes of a data frame limit. In open loop they are the output itself. */
  readonly limit: "pwm" | "current" | null;
  readonly controls: "pwm" | "current" | "velocity" | "position";
  /** Whether data frames carry a speed: the goal, or the limit on the way to a position. */
  readonly hasSpeed: boolean;
}

export const MODES = {
  openLoop: { number: 1, limit: null, controls: "pwm", hasSpeed: false },
  current: { number: 2, limit: "pwm", controls: "current", hasSpeed: false },
  velocity: { number: 3, limit: "pwm", controls: "velocity", hasSpeed: true },
  position: { number: 4, limit: "pwm", controls: "position", hasSpeed: false },
  velocityPosition: { number: 5, limit: "pwm", controls: "position", hasSpeed: true },
  currentVelocity: { number: 6, limit: "current", controls: "velocity", hasSpeed: true },
  currentPosition: { number: 7, limit: "current", controls: "position", hasSpeed: false },
  currentVelocityPosition: { number: 8, limit: "current", controls: "position", hasSpeed: true },
} as const satisfies Record<string, ModeInfo>;

export type Mode = keyof typeof MODES;

export const MODE_NAMES = Object.keys(MODES) as Mode[];
