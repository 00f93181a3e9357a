import {
  BROADCAST,
  encodeFrame,
  EXCEPTION_FLAG,
  type Frame,
  requestLengthAt,
  RtuDecoder,
} from "../protocols/modbus/rtu";

export const ILLEGAL_FUNCTION = 1;
export const ILLEGAL_ADDRESS = 2;
export const ILLEGAL_VALUE = 3;

/** The body of a reply, the number of an exception, or nothing for silence. */
export type Answer = Buffer | number | undefined;

/** A simulated Modbus device's end of the line. */
export class ModbusServer {
  readonly #decoder = new RtuDecoder(requestLengthAt);

  receive(chunk: Buffer, own: number, answer: (request: Frame) => Answer): Buffer[] {
    return this.#decoder.push(chunk).flatMap((request) => {
      const { address, code } = request;
      const body = address === own || address === BROADCAST ? answer(request) : undefined;
      if (body === undefined || address !== own) return [];
      return encodeFrame(
        typeof body === "number"
          ? { address, code: code | EXCEPTION_FLAG, body: Buffer.of(body) }
          : { address, code, body },
      );
    });
  }
}
