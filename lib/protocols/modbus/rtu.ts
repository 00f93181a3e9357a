import type { StreamDecoder } from "../../common/frames";
import { range } from "../../common/numbers";
import { t, type Text } from "../../common/text";

/** The tables of a device, each with the function that reads it. */
export const TABLES = { coil: 0x01, discrete: 0x02, holding: 0x03, input: 0x04 } as const;
export type Table = keyof typeof TABLES;

export const READ = TABLES.holding;
export const WRITE_COIL = 0x05;
export const WRITE_ONE = 0x06;
export const WRITE_COILS = 0x0f;
export const WRITE_MANY = 0x10;
export const EXCEPTION_FLAG = 0x80;

export const COIL_ON = 0xff00;

export const WRITE_REPLY_BYTES = 8;

export const BROADCAST = 0;
export const MAX_ADDRESS = 247;

export type ModbusRequest =
  | { readonly code: (typeof TABLES)[Table]; readonly register: number; readonly count: number }
  | { readonly code: typeof WRITE_ONE | typeof WRITE_COIL; readonly register: number; readonly value: number }
  | {
      readonly code: typeof WRITE_MANY | typeof WRITE_COILS;
      readonly register: number;
      readonly values: readonly number[];
    };

/** A frame whose CRC was right. `body` is what stands between the function code and the CRC. */
export interface Frame {
  readonly address: number;
  readonly code: number;
  readonly body: Buffer;
}

const [ILLEGAL_FUNCTION, BUSY] = [1, 6];
const EXCEPTIONS: Readonly<Record<number, Text>> = {
  [ILLEGAL_FUNCTION]: t`illegal function`,
  2: t`illegal register address`,
  3: t`illegal data value`,
  4: t`device failure`,
  [BUSY]: t`device busy`,
};

export function crc16(bytes: Iterable<number>): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}

function withCrc(bytes: readonly number[]): number[] {
  const crc = crc16(bytes);
  return [...bytes, crc & 0xff, crc >> 8];
}

export function encodeFrame({ address, code, body }: Frame): Buffer {
  return Buffer.from(withCrc([address, code, ...body]));
}

function bytesOfWords(words: readonly number[]): number[] {
  return words.flatMap((word) => [word >> 8, word & 0xff]);
}

export function encodeWords(words: readonly number[]): Buffer {
  return Buffer.from(bytesOfWords(words));
}

/** The first bit is the lowest of the first byte. */
export function encodeBits(bits: readonly number[]): number[] {
  const byteAt = (index: number): number =>
    bits.slice(8 * index, 8 * index + 8).reduce((byte, bit, place) => byte | (bit << place), 0);
  return range(0, Math.ceil(bits.length / 8) - 1).map(byteAt);
}

export function decodeBits(bytes: Buffer): number[] {
  return [...bytes].flatMap((byte) => range(0, 7).map((bit) => (byte >> bit) & 1));
}

export function decodeWords(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length >> 1 }, (_, index) => bytes.readUInt16BE(index * 2));
}

/** The register, and the count or the value: the start of every request, and the whole of a write's reply. */
function head(request: ModbusRequest): number[] {
  if ("count" in request) return bytesOfWords([request.register, request.count]);
  return bytesOfWords([request.register, "value" in request ? request.value : request.values.length]);
}

/** The editor shows frames too, and has no `Buffer`. */
export function bytesOfRequest(address: number, request: ModbusRequest): number[] {
  const data = "values" in request && (isOfBits(request.code) ? encodeBits : bytesOfWords)(request.values);
  return withCrc([address, request.code, ...head(request), ...(data ? [data.length, ...data] : [])]);
}

export function encodeRequest(address: number, request: ModbusRequest): Buffer {
  return Buffer.from(bytesOfRequest(address, request));
}

export function replyBytes(request: ModbusRequest): number {
  return "count" in request ? 5 + dataBytes(request.code, request.count) : WRITE_REPLY_BYTES;
}

export function isOfBits(code: number): boolean {
  return code === TABLES.coil || code === TABLES.discrete || code === WRITE_COIL || code === WRITE_COILS;
}

function dataBytes(code: number, count: number): number {
  return isOfBits(code) ? Math.ceil(count / 8) : 2 * count;
}

export function answers(reply: Frame, request: ModbusRequest): boolean {
  if (reply.code === (request.code | EXCEPTION_FLAG)) return true;
  if (reply.code !== request.code) return false;
  return "count" in request
    ? reply.body[0] === dataBytes(request.code, request.count)
    : reply.body.equals(Buffer.from(head(request)));
}

export function exceptionIn({ code, body }: Frame): Text | undefined {
  if (!(code & EXCEPTION_FLAG)) return undefined;
  const number = body.readUInt8(0);
  return t`exception ${number} (${EXCEPTIONS[number] ?? t`not in the manual`})`;
}

/** Whether a reply asks for the request again. Gateways give this reply for a request that they drop. */
export function isBusy({ code, body }: Frame): boolean {
  return (code & EXCEPTION_FLAG) !== 0 && body[0] === BUSY;
}

export function lacksFunction({ code, body }: Frame): boolean {
  return (code & EXCEPTION_FLAG) !== 0 && body[0] === ILLEGAL_FUNCTION;
}

/** Coils are 0 and 1. One value goes by the function for one, unless `asMany` is true. */
export function writeRequest(
  table: Table,
  register: number,
  values: readonly number[],
  asMany = false,
): ModbusRequest {
  const [value = 0] = values;
  if (asMany || values.length > 1)
    return { code: table === "coil" ? WRITE_COILS : WRITE_MANY, register, values };
  return table === "coil"
    ? { code: WRITE_COIL, register, value: value && COIL_ON }
    : { code: WRITE_ONE, register, value };
}

/** What a read has brought. Bits come as 0 and 1, filled up to whole bytes. */
export function registersIn({ code, body }: Frame): number[] {
  const data = body.subarray(1);
  return isOfBits(code) ? decodeBits(data) : decodeWords(data);
}

const MAX_FRAME_BYTES = 256;

/** For each function of the standard: the length of its frame without the data, and the place of the data's length. */
type Lengths = ReadonlyMap<number, readonly [bytes: number, countAt?: number]>;

const REQUESTS: Lengths = new Map<number, readonly [number, number?]>([
  ...[0x01, 0x02, 0x03, 0x04, 0x05, 0x06, 0x08].map((code) => [code, [8]] as const),
  ...[0x07, 0x0b, 0x0c, 0x11].map((code) => [code, [4]] as const),
  [0x0f, [9, 6]],
  [0x10, [9, 6]],
  [0x14, [5, 2]],
  [0x15, [5, 2]],
  [0x16, [10]],
  [0x17, [13, 10]],
  [0x18, [6]],
  [0x2b, [7]],
]);

const REPLIES: Lengths = new Map<number, readonly [number, number?]>([
  ...[0x01, 0x02, 0x03, 0x04, 0x0c, 0x11, 0x14, 0x15, 0x17].map((code) => [code, [5, 2]] as const),
  ...[0x05, 0x06, 0x08, 0x0b, 0x0f, 0x10].map((code) => [code, [8]] as const),
  [0x07, [5]],
  [0x16, [10]],
  [0x18, [6, 3]],
]);
const IDENTIFY = 0x2b;

/** How long the frame that starts at `start` would be, if a frame can start there. */
export type FrameLength = (bytes: readonly number[], start: number) => number | undefined;

/**
 * Finds frames by length and CRC, because USB adapters and TCP do not keep RTU's silences. A frame is given as soon as it
 * ends, so garbage that looks like the start of a long frame hides nothing.
 */
export class RtuDecoder implements StreamDecoder<Frame> {
  #bytes: number[] = [];

  constructor(private readonly lengthAt: FrameLength = replyLengthAt) {}

  push(chunk: Buffer): Frame[] {
    const frames: Frame[] = [];
    for (const byte of chunk) {
      if (this.#bytes.push(byte) > MAX_FRAME_BYTES) this.#bytes.shift();
      const frame = this.#frameEndingHere();
      if (!frame) continue;
      frames.push(frame);
      // The frame may be a chance pattern that overlaps a real frame, so the start of any unfinished frame is kept.
      const bytes = this.#bytes;
      const open = bytes.findIndex((_, start) => start + (this.lengthAt(bytes, start) ?? 0) > bytes.length);
      this.#bytes = bytes.slice(open < 0 ? -1 : open);
    }
    return frames;
  }

  #frameEndingHere(): Frame | undefined {
    const bytes = this.#bytes;
    for (let start = 0; start < bytes.length; start++) {
      if (this.lengthAt(bytes, start) !== bytes.length - start) continue;
      const frame = Buffer.from(bytes.slice(start));
      // The CRC of a frame together with its own CRC is zero.
      if (crc16(frame) !== 0) continue;
      return { address: frame.readUInt8(0), code: frame.readUInt8(1), body: frame.subarray(2, -2) };
    }
    return undefined;
  }
}

/** No reply comes from the address 0 on a serial line. */
function replyLengthAt(bytes: readonly number[], start: number): number | undefined {
  return bytes[start] === BROADCAST ? undefined : anyReplyLengthAt(bytes, start);
}

/** Over Modbus TCP, 0 is a unit like any other. */
export function replyDecoderFor(address: number | undefined): RtuDecoder {
  return new RtuDecoder(address === BROADCAST ? anyReplyLengthAt : replyLengthAt);
}

function anyReplyLengthAt(bytes: readonly number[], start: number): number | undefined {
  const code = bytes[start + 1] ?? 0;
  // Two bytes of FF and any zeros have a right CRC, and are common as data.
  if (code === 0xff) return undefined;
  if (code !== IDENTIFY) return code & EXCEPTION_FLAG ? 5 : lengthBy(REPLIES, bytes, start);
  // A head of 8 bytes ends with the number of objects. Each object has an id, a length and its text.
  let length = 8;
  for (let left = bytes[start + 7] ?? 0; left > 0; left--) length += 2 + (bytes[start + length + 1] ?? 0);
  return length + 2 > MAX_FRAME_BYTES ? undefined : length + 2;
}

export function requestLengthAt(bytes: readonly number[], start: number): number | undefined {
  return lengthBy(REQUESTS, bytes, start);
}

function lengthBy(lengths: Lengths, bytes: readonly number[], start: number): number | undefined {
  const [length, countAt] = lengths.get(bytes[start + 1] ?? 0) ?? [];
  return length && length + (countAt ? (bytes[start + countAt] ?? 0) : 0);
}

/** The silence that RTU needs between frames: 3.5 characters, and a fixed time above 19,200 baud. */
export function silentIntervalMs(characterMs: number): number {
  return Math.max(3.5 * characterMs, 1.75);
}
