/** A CAN data frame with a standard (11-bit) id: the only kind that these drives use. */
export interface CanFrame {
  readonly id: number;
  readonly data: Buffer;
}

/** Finds the frames in a byte stream, however it is cut into chunks. */
export interface StreamDecoder<Frame> {
  push(chunk: Buffer): Frame[];
}

/** What a frame means, for people who watch a bus. */
export interface Meaning {
  readonly text: string;
  /** Whether the frame is part of the regular polling or feedback. */
  readonly isRoutine?: boolean;
}

/** Puts the frames of one protocol into words. Neither function may throw, whatever it is given. */
export interface Interpreter<Data> {
  sent(data: Data): Meaning;
  /** `request` is what was last sent. */
  received(data: Data, request: Data | undefined): Meaning;
}
