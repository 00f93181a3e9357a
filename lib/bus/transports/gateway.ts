import type { CanFrame, StreamDecoder } from "../../common/frames";
import { t, type Text } from "../../common/text";
import type { AdapterCodec } from "./framed";

const FRAME_BYTES = 13;
const EXTENDED = 0x80;
const REMOTE = 0x40;
const RESERVED = 0x30;

/** The 13-byte frames of Ethernet gateways. */
export const GATEWAY_CODEC: AdapterCodec = {
  settleMs: 100,
  encode: encodeGateway,
  createDecoder: ({ onLost }) => new GatewayDecoder(onLost),
};

export function encodeGateway({ id, data }: CanFrame): Buffer {
  const bytes = Buffer.alloc(FRAME_BYTES);
  bytes.writeUInt8(data.length, 0);
  bytes.writeUInt32BE(id, 1);
  bytes.set(data, 5);
  return bytes;
}

/** There is no mark to find the next frame by, so after an impossible header only a new connection helps. */
export class GatewayDecoder implements StreamDecoder<CanFrame> {
  /** Missing once the stream is out of step. */
  #rest: Buffer | undefined = Buffer.alloc(0);

  constructor(private readonly lose: (cause: Text) => void) {}

  push(chunk: Buffer): CanFrame[] {
    if (!this.#rest) return [];
    const bytes = this.#rest.length === 0 ? chunk : Buffer.concat([this.#rest, chunk]);
    const frames: CanFrame[] = [];
    let start = 0;
    for (; start + FRAME_BYTES <= bytes.length; start += FRAME_BYTES) {
      const header = bytes.readUInt8(start);
      const id = bytes.readUInt32BE(start + 1);
      const length = header & 0x0f;
      if (header & RESERVED || length > 8 || id > (header & EXTENDED ? 0x1fff_ffff : 0x7ff)) {
        this.#rest = undefined;
        this.lose(
          t`The gateway sent something other than 13-byte CAN frames. Check its port and its conversion mode.`,
        );
        return frames;
      }
      if (!(header & (EXTENDED | REMOTE)))
        frames.push({ id, data: bytes.subarray(start + 5, start + 5 + length) });
    }
    this.#rest = bytes.subarray(start);
    return frames;
  }
}
