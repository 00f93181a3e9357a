import type { CanFrame, StreamDecoder } from "../../common/frames";
import type { AdapterCodec } from "./framed";

export const USB_CAN_A_BAUD_RATE = 2_000_000;
/** The two marks, the type, the id, and eight bytes. */
export const USB_CAN_A_FRAME_BYTES = 13;
/** In the order of the set-up frame's codes, which start at 1. */
export const USB_CAN_A_BITRATES = [
  1_000_000, 800_000, 500_000, 400_000, 250_000, 200_000, 125_000, 100_000, 50_000, 20_000, 10_000, 5000,
];

const START = 0xaa;
const END = 0x55;
const DATA_TYPE = 0xc0;
const EXTENDED = 0x20;
const REMOTE = 0x10;

export function usbCanACodec(bitrate: number): AdapterCodec {
  return {
    greeting: encodeSetUp(bitrate),
    settleMs: 50,
    encode: encodeUsbCanA,
    createDecoder: ({ onDamage }) => new UsbCanADecoder(onDamage),
  };
}

/** Standard frames, no filter, normal mode. */
export function encodeSetUp(bitrate: number): Buffer {
  const body = [0x12, USB_CAN_A_BITRATES.indexOf(bitrate) + 1, 0x01, ...Array<number>(14).fill(0)];
  return Buffer.from([START, END, ...body, body.reduce((sum, byte) => sum + byte) & 0xff]);
}

export function encodeUsbCanA({ id, data }: CanFrame): Buffer {
  return Buffer.from([START, DATA_TYPE | data.length, id & 0xff, id >> 8, ...data, END]);
}

/** Nothing is escaped, so frames are found by their length. Bytes that do not end in the end mark are no frame. */
export class UsbCanADecoder implements StreamDecoder<CanFrame> {
  #rest: Buffer = Buffer.alloc(0);

  constructor(private readonly onDamage?: () => void) {}

  push(chunk: Buffer): CanFrame[] {
    const bytes = Buffer.concat([this.#rest, chunk]);
    const frames: CanFrame[] = [];
    let start = 0;
    while (start + 1 < bytes.length) {
      const type = bytes.readUInt8(start + 1);
      const dataAt = start + (type & EXTENDED ? 6 : 4);
      const end = dataAt + (type & 0x0f);
      const couldStart = bytes[start] === START && (type & DATA_TYPE) === DATA_TYPE && (type & 0x0f) <= 8;
      if (couldStart && end >= bytes.length) break;
      const isFrame = couldStart && bytes[end] === END;
      if (isFrame && !(type & (EXTENDED | REMOTE)) && bytes.readUInt16LE(start + 2) <= 0x7ff) {
        frames.push({ id: bytes.readUInt16LE(start + 2), data: bytes.subarray(dataAt, end) });
      }
      if (couldStart && !isFrame) this.onDamage?.();
      start = isFrame ? end + 1 : start + 1;
    }
    this.#rest = bytes.subarray(start);
    return frames;
  }
}
