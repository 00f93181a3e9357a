/** A CAN data frame with a standard (11-bit) id: the only kind that these drives use. */
export interface CanFrame {
  readonly id: number;
  readonly data: Buffer;
}

/** Finds the frames in a byte stream, however it is cut into chunks. */
export interface StreamDecoder<Frame> {
  push(chunk: Buffer): Frame[];
}
