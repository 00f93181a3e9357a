/** Bits 4, 5 and 20 to 22 are reserved in the manual. Their meanings are not confirmed by the vendor. */
export const STATUS_BITS = {
  s1: { bit: 0, meaning: "Terminal S1 is high" },
  s2: { bit: 1, meaning: "Terminal S2 is high" },
  s3: { bit: 2, meaning: "Terminal S3 is high" },
  s4: { bit: 3, meaning: "Terminal S4 is high" },
  atTarget: { bit: 4, meaning: "The position equals the target" },
  atSpeed: { bit: 5, meaning: "The speed equals the speed asked for" },
  hardware: { bit: 6, meaning: "Hardware fault" },
  atOrigin: { bit: 7, meaning: "The position is zero" },
  stopped: { bit: 8, meaning: "The motor is at rest" },
  commandError: { bit: 9, meaning: "A command was refused" },
  flashError: { bit: 10, meaning: "Reading or writing the flash memory failed" },
  standalone: { bit: 11, meaning: "The drive runs its stored program" },
  handshake: { bit: 12, meaning: "A host has greeted the drive since power-up" },
  enabled: { bit: 13, meaning: "The motor is energised" },
  homingDone: { bit: 14, meaning: "A homing has ended" },
  s5: { bit: 16, meaning: "Terminal S5 is high" },
  s6: { bit: 17, meaning: "Terminal S6 is high" },
  overTemperature: { bit: 20, meaning: "The drive is too hot" },
  overCurrent: { bit: 21, meaning: "The motor current is too high" },
  supplyVoltage: { bit: 22, meaning: "The supply voltage is out of range" },
  encoder: { bit: 24, meaning: "The encoder does not follow: a stall, or a broken encoder" },
  actionDone: { bit: 27, meaning: "A special action, such as shaking, has ended" },
} as const;

export type Flag = keyof typeof STATUS_BITS;

export const INPUTS = ["s1", "s2", "s3", "s4", "s5", "s6"] as const satisfies Flag[];

export const FAULTS = [
  "hardware",
  "overTemperature",
  "overCurrent",
  "supplyVoltage",
  "encoder",
] as const satisfies Flag[];

export function isSet(bits: number, flag: Flag): boolean {
  return ((bits >>> STATUS_BITS[flag].bit) & 1) === 1;
}
