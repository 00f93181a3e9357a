/** The frames of CANopen that need no PDO: SDO, NMT, heartbeat and emergency. Numbers are little-endian. */

import type { CanFrame } from "../../common/frames";
import { t, type Text } from "../../common/text";

export const MAX_NODE = 127;

/** A node's ids are these plus its number. */
export const BASE = { emergency: 0x080, reply: 0x580, request: 0x600, heartbeat: 0x700 } as const;
export const PDO_BASES = [0x180, 0x200, 0x280, 0x300, 0x380, 0x400, 0x480, 0x500];
export const NMT_ID = 0;
export const NMT = {
  start: 0x01,
  stop: 0x02,
  preOperational: 0x80,
  reset: 0x81,
  resetCommunication: 0x82,
} as const;
export const NMT_STATES = { booted: 0x00, stopped: 0x04, operational: 0x05, preOperational: 0x7f } as const;

/** The top three bits of an SDO's first byte. */
export const ASK = { write: 1, read: 2, segment: 3, abort: 4 } as const;
export const ANSWER = { segment: 0, read: 2, write: 3, abort: 4 } as const;

export interface Address {
  readonly index: number;
  readonly subIndex: number;
}

/** An object of a node's dictionary. */
export interface Entry extends Address {
  readonly size: 1 | 2 | 4;
  readonly isSigned?: boolean;
}

export interface Sdo extends Address {
  readonly kind: number;
  readonly head: number;
  /** The data of an expedited transfer, cut to its size if the frame gives one, or the code of an abort. */
  readonly data: Buffer;
}

export const ABORT = {
  noObject: 0x06020000,
  noSubIndex: 0x06090011,
  readOnly: 0x06010002,
  length: 0x06070010,
  value: 0x06090030,
  state: 0x08000022,
  command: 0x05040001,
} as const;

const ABORTS: Readonly<Record<number, Text>> = {
  [ABORT.noObject]: t`it has no such object`,
  [ABORT.noSubIndex]: t`it has no such sub-index`,
  [ABORT.readOnly]: t`the object is read-only`,
  [ABORT.length]: t`the object has another size`,
  [ABORT.value]: t`the value is not allowed`,
  0x06090031: t`the value is not allowed`,
  0x06090032: t`the value is not allowed`,
  [ABORT.state]: t`that is not possible in its present state`,
  0x05040000: t`the transfer has timed out`,
};

export function describeAbort(code: number): Text {
  return t`${ABORTS[code] ?? t`see its manual`} (${hexOf(code, 8)})`;
}

/** A number as the manuals write it, such as 6041h. */
export function hexOf(value: number, digits = 4): string {
  return `${value.toString(16).toUpperCase().padStart(digits, "0")}h`;
}

export function nameOfAddress({ index, subIndex }: Address): string {
  return subIndex > 0 ? `${hexOf(index)}:${subIndex}` : hexOf(index);
}

export function isAt(one: Address, other: Address): boolean {
  return one.index === other.index && one.subIndex === other.subIndex;
}

export function encodeSdo(id: number, head: number, { index, subIndex }: Address, value = 0): CanFrame {
  const data = Buffer.from([head, index & 0xff, index >> 8, subIndex, 0, 0, 0, 0]);
  data.writeUInt32LE(value >>> 0, 4);
  return { id, data };
}

export function encodeRead(node: number, address: Address): CanFrame {
  return encodeSdo(BASE.request + node, ASK.read << 5, address);
}

/** The first byte of a frame that carries a value of that size itself. */
export function expeditedHead(kind: number, size: number): number {
  return (kind << 5) | ((4 - size) << 2) | 0b11;
}

export function encodeWrite(node: number, entry: Entry, value: number): CanFrame {
  return encodeSdo(
    BASE.request + node,
    expeditedHead(ASK.write, entry.size),
    entry,
    value & (2 ** (8 * entry.size) - 1),
  );
}

export function encodeSegmentRequest(node: number, isToggled: boolean): CanFrame {
  return encodeSdo(BASE.request + node, (ASK.segment << 5) | (isToggled ? 0x10 : 0), {
    index: 0,
    subIndex: 0,
  });
}

/** Some nodes leave out the bytes that a frame does not need. */
export function decodeSdo({ data: given }: CanFrame): Sdo | undefined {
  if (given.length < 4) return undefined;
  const data = Buffer.concat([given], 8);
  const head = data.readUInt8(0);
  const size = (head & 0b11) === 0b11 ? 4 - ((head >> 2) & 0b11) : 4;
  return {
    kind: head >> 5,
    head,
    index: data.readUInt16LE(1),
    subIndex: data.readUInt8(3),
    data: data.subarray(4, 4 + size),
  };
}

export function isExpedited({ head }: Sdo): boolean {
  return (head & 0b10) !== 0;
}

/** Some nodes answer every value with four bytes, so the known size counts. */
export function valueOf(data: Buffer, { size, isSigned }: Pick<Entry, "size" | "isSigned">): number {
  const bytes = Math.min(size, data.length);
  return bytes === 0 ? 0 : isSigned ? data.readIntLE(0, bytes) : data.readUIntLE(0, bytes);
}

export function encodeNmt(command: keyof typeof NMT, node: number): CanFrame {
  return { id: NMT_ID, data: Buffer.of(NMT[command], node) };
}

export function encodeHeartbeat(node: number, state: keyof typeof NMT_STATES): CanFrame {
  return { id: BASE.heartbeat + node, data: Buffer.of(NMT_STATES[state]) };
}

/** The code 0 says that the errors are gone. */
export function emergencyCodeOf({ data }: CanFrame): number | undefined {
  return data.length >= 2 ? data.readUInt16LE(0) : undefined;
}
