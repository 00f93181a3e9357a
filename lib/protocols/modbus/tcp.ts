/** Modbus TCP: a header of 7 bytes in place of RTU's address, and no CRC. */

import type { StreamDecoder } from "../../common/frames";
import { EXCEPTION_FLAG, type Frame } from "./rtu";

export interface TcpFrame extends Frame {
  readonly transaction: number;
}

/** The transaction, the protocol and the length. The length counts what follows. */
const PREFIX_BYTES = 6;
const [MIN_LENGTH, MAX_LENGTH] = [3, 254];
/** A gateway has no path to the device, or the device has not answered it. */
const GATEWAY_EXCEPTIONS = [0x0a, 0x0b];

export function encodeTcpFrame({ transaction, address, code, body }: TcpFrame): Buffer {
  const frame = Buffer.from([0, 0, 0, 0, 0, 0, address, code, ...body]);
  frame.writeUInt16BE(transaction, 0);
  frame.writeUInt16BE(frame.length - PREFIX_BYTES, 4);
  return frame;
}

export function isFromGateway({ code, body }: Frame): boolean {
  return (code & EXCEPTION_FLAG) !== 0 && GATEWAY_EXCEPTIONS.includes(body[0] ?? 0);
}

/** Decodes replies. Nothing marks the start of a reply, so after an impossible header nothing can be trusted. */
export class TcpDecoder implements StreamDecoder<TcpFrame> {
  isLost = false;
  #bytes = Buffer.alloc(0);

  push(chunk: Buffer): TcpFrame[] {
    const frames: TcpFrame[] = [];
    if (!this.isLost) this.#bytes = Buffer.concat([this.#bytes, chunk]);
    while (!this.isLost && this.#bytes.length >= PREFIX_BYTES) {
      const bytes = this.#bytes;
      const length = bytes.readUInt16BE(4);
      const end = PREFIX_BYTES + length;
      this.isLost = bytes.readUInt16BE(2) !== 0 || length < MIN_LENGTH || length > MAX_LENGTH;
      if (this.isLost || bytes.length < end) break;
      const [transaction, address, code] = [bytes.readUInt16BE(0), bytes.readUInt8(6), bytes.readUInt8(7)];
      frames.push({ transaction, address, code, body: bytes.subarray(8, end) });
      this.#bytes = bytes.subarray(end);
    }
    return frames;
  }
}
