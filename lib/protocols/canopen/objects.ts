import type { Entry } from "./frames";

export function unsigned(size: Entry["size"], index: number, subIndex = 0): Entry {
  return { index, subIndex, size };
}

export function signed(size: Entry["size"], index: number, subIndex = 0): Entry {
  return { index, subIndex, size, isSigned: true };
}

/** The objects that any CANopen node may have. */
export const COMMUNICATION = {
  deviceType: unsigned(4, 0x1000),
  save: unsigned(4, 0x1010, 1),
  watchedHeartbeat: unsigned(4, 0x1016, 1),
  errorBehaviour: unsigned(1, 0x1029, 1),
} as const;

export const TEXTS = {
  model: { index: 0x1008, subIndex: 0 },
  firmware: { index: 0x100a, subIndex: 0 },
} as const;

/** The letters "save". */
export const SAVE_SIGNATURE = 0x65766173;
