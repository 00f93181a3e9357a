import type { Text } from "../common/text";

/** A way to a bus: a serial port, a socket, a simulation. `Data` is bytes on serial, and frames on CAN. */
export interface Transport<Data> {
  /** A connection that can die without a sign is quietly reopened when no drive has answered for this long. */
  readonly silenceMs?: number;
  /** Whether what is sent goes on the wire at once, so that fractions of a millisecond count. */
  readonly isPunctual?: boolean;
  /** Whether the far end serves requests in turn, and waits for each reply by a timeout of its own. */
  readonly isQueueing?: boolean;
  /** Whether the far end may close a connection for being idle, and then takes a new one. */
  readonly closesWhenIdle?: boolean;
  /** What else to check while nothing has ever answered, as a sentence. */
  readonly advice?: () => Text | undefined;
  /** Makes a new connection. The message of a failure says what to do. */
  open(events: TransportEvents<Data>): Promise<Connection<Data>>;
}

export interface TransportEvents<Data> {
  onData(data: Data): void;
  /** Something has come that is no valid frame. */
  onDamage?(): void;
  /** An adapter has said whether it sent a frame, but not which frame. */
  onReceipt?(wasSent: boolean): void;
  /** A gateway has given up on the latest request, or on an earlier one. */
  onGiveUp?(isLatest: boolean): void;
  /** The connection is of no more use. May be called more than once; `close` is still called. */
  onLost(cause: Text): void;
}

export interface Connection<Data> {
  /** False when there is no room for the data now. Nothing is ever kept for a later connection. */
  send(data: Data): boolean;
  /** Sends without the event loop. Only a connection whose `send` needs the loop has this. */
  sendAtExit?(data: Data): void;
  /** Never rejects. */
  close(): Promise<void>;
}

export function sendAtExit<Data>(connection: Connection<Data>, data: Data): void {
  if (connection.sendAtExit) connection.sendAtExit(data);
  else connection.send(data);
}
