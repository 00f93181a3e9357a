import type { StreamDecoder } from "../../common/frames";

export const READ = 0x03;
export const WRITE_ONE = 0x06;
export const WRITE_MANY = 0x10;
export const EXCEPTION_FLAG = 0x80;

export const BROADCAST = 0;
export const MAX_ADDRESS = 247;

export type Request =
  | { readonly code: typeof READ; readonly register: number; readonly count: number }
  | { readonly code: typeof WRITE_ONE; readonly register: number; readonly value: number }
  | { readonly code: typeof WRITE_MANY; readonly register: number; readonly values: readonly number[] };

/** A frame whose CRC was right. `body` is what stands between the function code and the CRC. */
export interface Frame {
  readonly address: number;
  readonly code: number;
  readonly body: Buffer;
}

const EXCEPTIONS: Readonly<Record<number, string>> = {
  1: "illegal function",
  2: "illegal register address",
  3: "illegal data value",
  4: "device failure",
  6: "device busy",
};

export function crc16(bytes: Iterable<number>): number {
  let crc = 0xffff;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xa001 : 0);
  }
  return crc;
}

export function encodeFrame({ address, code, body }: Frame): Buffer {
  const frame = Buffer.from([address, code, ...body, 0, 0]);
  frame.writeUInt16LE(crc16(frame.subarray(0, -2)), frame.length - 2);
  return frame;
}

export function encodeWords(words: readonly number[]): Buffer {
  const bytes = Buffer.alloc(words.length * 2);
  words.forEach((word, index) => bytes.writeUInt16BE(word, index * 2));
  return bytes;
}

export function decodeWords(bytes: Buffer): number[] {
  return Array.from({ length: bytes.length >> 1 }, (_, index) => bytes.readUInt16BE(index * 2));
}

/** The register, and the count or the value: how every request starts, and all that a write's reply holds. */
function head(request: Request): Buffer {
  if (request.code === READ) return encodeWords([request.register, request.count]);
  return encodeWords([request.register, request.code === WRITE_ONE ? request.value : request.values.length]);
}

export function encodeRequest(address: number, request: Request): Buffer {
  const tail = request.code === WRITE_MANY ? [request.values.length * 2, ...encodeWords(request.values)] : [];
  return encodeFrame({ address, code: request.code, body: Buffer.from([...head(request), ...tail]) });
}

export function replyBytes(request: Request): number {
  return request.code === READ ? 5 + 2 * request.count : 8;
}

export function answers(reply: Frame, request: Request): boolean {
  if (reply.code === (request.code | EXCEPTION_FLAG)) return true;
  if (reply.code !== request.code) return false;
  return request.code === READ ? reply.body[0] === request.count * 2 : reply.body.equals(head(request));
}

/** The name of the exception in a reply, if it is one. */
export function exceptionIn({ code, body }: Frame): string | undefined {
  if (!(code & EXCEPTION_FLAG)) return undefined;
  const number = body.readUInt8(0);
  return `exception ${number} (${EXCEPTIONS[number] ?? "not in the manual"})`;
}

export function registersIn(reply: Frame): number[] {
  return decodeWords(reply.body.subarray(1));
}

const MAX_FRAME_BYTES = 256;

/** How long the frame that starts at `start` would be, if a frame can start there. */
export type FrameLength = (bytes: readonly number[], start: number) => number | undefined;

/**
 * Frames by length and CRC, because USB adapters and TCP do not keep the silences that RTU frames by. It
 * gives a frame as soon as that ends, so garbage that looks like the start of a long frame hides nothing.
 */
export class RtuDecoder implements StreamDecoder<Frame> {
  readonly #lengthAt: FrameLength;
  #bytes: number[] = [];

  constructor(lengthAt: FrameLength = replyLengthAt) {
    this.#lengthAt = lengthAt;
  }

  push(chunk: Buffer): Frame[] {
    const frames: Frame[] = [];
    for (const byte of chunk) {
      if (this.#bytes.push(byte) > MAX_FRAME_BYTES) this.#bytes.shift();
      const frame = this.#frameEndingHere();
      if (!frame) continue;
      frames.push(frame);
      // It may be a chance pattern that overlaps a real frame, so the start of any that is not whole yet is kept.
      const bytes = this.#bytes;
      const open = bytes.findIndex((_, start) => start + (this.#lengthAt(bytes, start) ?? 0) > bytes.length);
      this.#bytes = bytes.slice(open < 0 ? -1 : open);
    }
    return frames;
  }

  #frameEndingHere(): Frame | undefined {
    const bytes = this.#bytes;
    for (let start = 0; start < bytes.length; start++) {
      if (this.#lengthAt(bytes, start) !== bytes.length - start) continue;
      const frame = Buffer.from(bytes.slice(start));
      // The CRC of a frame together with its own CRC is zero.
      if (crc16(frame) !== 0) continue;
      return { address: frame.readUInt8(0), code: frame.readUInt8(1), body: frame.subarray(2, -2) };
    }
    return undefined;
  }
}

function replyLengthAt(bytes: readonly number[], start: number): number | undefined {
  const [address = 0, code = 0] = [bytes[start], bytes[start + 1]];
  if (address === BROADCAST || address > MAX_ADDRESS) return undefined;
  if (code === READ) return 5 + (bytes[start + 2] ?? 0);
  if (code === WRITE_ONE || code === WRITE_MANY) return 8;
  return code & EXCEPTION_FLAG ? 5 : undefined;
}

/** The silence that RTU needs between frames: 3.5 characters, and a fixed time above 19,200 baud. */
export function silentIntervalMs(characterMs: number): number {
  return Math.max(3.5 * characterMs, 1.75);
}
