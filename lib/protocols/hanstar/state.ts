/** The state byte from power-up until the first homing or relative move. It is no alarm. */
export const FRESH_STATE = 0xff;

export const RUNNING_MASK = 0x07;
export const HOMING_FLAG = 0x08;

/** The high four bits of the state byte. */
export const ALARMS = {
  homingFailed: { value: 0x1, meaning: "Homing did not find the home switch, or could not leave it" },
  upLimit: { value: 0x6, meaning: "The UP limit switch stopped a forward motion" },
  downLimit: { value: 0x7, meaning: "The DW limit switch stopped a backward motion" },
} as const;

export interface MotorState {
  readonly fresh: boolean;
  readonly running: boolean;
  readonly homing: boolean;
  /** A name from `ALARMS`, or `alarm` and the number if the manual lacks the alarm. */
  readonly alarm: string | null;
}

export function decodeState(byte: number): MotorState {
  if (byte === FRESH_STATE) return { fresh: true, running: false, homing: false, alarm: null };
  const alarm = byte >> 4;
  const named = Object.entries(ALARMS).find(([, { value }]) => value === alarm);
  return {
    fresh: false,
    running: (byte & RUNNING_MASK) !== 0,
    homing: (byte & HOMING_FLAG) !== 0,
    alarm: alarm === 0 ? null : (named?.[0] ?? `alarm${alarm}`),
  };
}
