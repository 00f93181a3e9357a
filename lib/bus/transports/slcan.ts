import type { CanFrame, StreamDecoder } from "../../common/frames";
import type { AdapterCodec, DecoderEvents } from "./framed";

export const SLCAN_BAUD_RATE = 115_200;
/** `t`, the id, the length, eight bytes in hex, and CR. */
export const SLCAN_FRAME_BYTES = 22;
/** In the order of the commands `S0` to `S8`. */
export const SLCAN_BITRATES = [
  10_000, 20_000, 50_000, 100_000, 125_000, 250_000, 500_000, 800_000, 1_000_000,
];

export function slcanCodec(bitrate: number): AdapterCodec {
  return {
    greeting: Buffer.from(`C\rS${SLCAN_BITRATES.indexOf(bitrate)}\rO\r`),
    farewell: Buffer.from("C\r"),
    settleMs: 50,
    // Adapters built on an Arduino restart when the port opens.
    startUpMs: 4000,
    encode: encodeSlcan,
    createDecoder: (events) => new SlcanDecoder(events),
  };
}

export function encodeSlcan({ id, data }: CanFrame): Buffer {
  const digits = id.toString(16).padStart(3, "0") + String(data.length) + data.toString("hex");
  return Buffer.from(`t${digits.toUpperCase()}\r`);
}

const TIMESTAMP_DIGITS = 4;
const MAX_DIGITS = 3 + 1 + 16 + TIMESTAMP_DIGITS;

const BEL = "\x07";

/** Each `t` starts a frame, as it occurs nowhere else. CR or `z` CR confirms a sent frame, and BEL refuses one. */
export class SlcanDecoder implements StreamDecoder<CanFrame> {
  #digits: string | undefined;
  /** Whether all that has come since the last line could be a confirmation. */
  #isBlank = true;

  constructor(private readonly events?: Omit<DecoderEvents, "onLost">) {}

  push(chunk: Buffer): CanFrame[] {
    const frames: CanFrame[] = [];
    for (const character of chunk.toString("latin1")) {
      if (character === BEL || (character === "\r" && this.#isBlank))
        this.events?.onReceipt(character !== BEL);
      if (character !== "z") this.#isBlank = character === "\r" || character === "\n" || character === BEL;
      if (character === "t") {
        this.#digits = "";
      } else if (this.#digits !== undefined && (character === "\r" || character === "\n")) {
        const frame = decodeDigits(this.#digits);
        if (frame) frames.push(frame);
        else this.events?.onDamage();
        this.#digits = undefined;
      } else if (this.#digits !== undefined) {
        this.#digits = this.#digits.length < MAX_DIGITS ? this.#digits + character : undefined;
      }
    }
    return frames;
  }
}

function decodeDigits(digits: string): CanFrame | undefined {
  if (!/^[0-7][\da-f]{2}[0-8][\da-f]*$/i.test(digits)) return undefined;
  const end = 4 + 2 * Number(digits[3]);
  if (digits.length !== end && digits.length !== end + TIMESTAMP_DIGITS) return undefined;
  return { id: parseInt(digits.slice(0, 3), 16), data: Buffer.from(digits.slice(4, end), "hex") };
}
