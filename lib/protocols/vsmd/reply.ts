import type { StreamDecoder } from "../../common/frames";

export interface StatusReply {
  readonly type: "status";
  readonly address: number;
  /** In steps per second, signed. */
  readonly speed: number;
  readonly position: number;
  readonly bits: number;
}

export interface TextReply {
  readonly type: "device" | "config";
  readonly address: number;
  readonly text: string;
}

export type Reply = StatusReply | TextReply;

const START = 0xff;
const END = 0xfe;
const WORD_BYTES = 5;
const STATUS_DATA_BYTES = 3 * WORD_BYTES;
const MAX_BODY_BYTES = 2048;

/** The length on the wire of each kind of reply. The lengths of the text replies are generous guesses. */
export const REPLY_BYTES = { status: 21, device: 48, config: 800 } as const;

/** Every byte inside a frame is below 0x80, so each FF starts a new frame and each FE ends one. */
export class ReplyDecoder implements StreamDecoder<Reply> {
  #body: number[] | undefined;

  push(chunk: Buffer): Reply[] {
    const replies: Reply[] = [];
    for (const byte of chunk) {
      if (byte < 0x80 && this.#body && this.#body.length < MAX_BODY_BYTES) {
        this.#body.push(byte);
        continue;
      }
      const reply = byte === END && this.#body ? decodeBody(Buffer.from(this.#body)) : undefined;
      if (reply) replies.push(reply);
      this.#body = byte === START ? [] : undefined;
    }
    return replies;
  }
}

export function checksum(bytes: Uint8Array): number {
  return bytes.reduce((sum, byte) => sum ^ byte, 0);
}

/** Id, reply number, data, and the checksum as its top bit and its low seven bits. */
function decodeBody(body: Buffer): Reply | undefined {
  if (body.length < 4) return undefined;
  const sent = (body.readUInt8(body.length - 2) << 7) | body.readUInt8(body.length - 1);
  if (sent !== checksum(body.subarray(0, -2))) return undefined;

  const address = body.readUInt8(0);
  const data = body.subarray(2, -2);
  switch (body.readUInt8(1)) {
    case 1:
      return { type: "device", address, text: data.toString("ascii") };
    case 2:
      return data.length === STATUS_DATA_BYTES ? decodeStatus(address, data) : undefined;
    case 3:
      return { type: "config", address, text: data.toString("ascii") };
    default:
      return undefined;
  }
}

/** Three 32-bit words, each spread over five bytes of seven bits, highest first. */
function decodeStatus(address: number, data: Buffer): StatusReply {
  const words = Buffer.allocUnsafe(12);
  for (let index = 0; index < 3; index++) {
    const bytes = data.subarray(index * WORD_BYTES, (index + 1) * WORD_BYTES);
    words.writeInt32BE(
      bytes.reduce((word, byte) => (word << 7) | byte, 0),
      index * 4,
    );
  }
  return {
    type: "status",
    address,
    speed: words.readFloatBE(0),
    position: words.readInt32BE(4),
    bits: words.readUInt32BE(8),
  };
}

/** Splits `VSMD113_025T-1.0.008.170428`. The model name itself may contain a `-`. */
export function parseDevice(text: string): { model: string; firmware: string | null } {
  const [, model = text.trim(), firmware = null] = /^(.+)-(\d+(?:\.\d+)+)$/.exec(text.trim()) ?? [];
  return { model, firmware };
}

/** Reads `bdr=9600 cid=2 …`, keeping keys that the manual lacks. A value that is no number stays text. */
export function parseConfig(text: string): Map<string, number | string> {
  const values = new Map<string, number | string>();
  for (const [, name = "", value = ""] of text.matchAll(/([a-z]\w*)=(\S*)/gi)) {
    values.set(name, /^[+-]?\d+(\.\d+)?$/.test(value) ? Number(value) : value);
  }
  return values;
}
