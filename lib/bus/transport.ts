import type { Text } from "../common/text";

/** A way to a bus: a serial port, a socket, a simulation. `Data` is bytes on serial, and frames on CAN. */
export interface Transport<Data> {
  /** For one that can die without a sign: when no drive has answered for this long, it is quietly opened anew. */
  readonly silenceMs?: number;
  /** Whether what is sent goes on the wire at once, so that fractions of a millisecond count. */
  readonly isPunctual?: boolean;
  /** Whether the far end serves requests in turn, and waits for each reply by a timeout of its own. */
  readonly isQueueing?: boolean;
  /** Whether the far end may close a connection for being idle, and then takes a new one. */
  readonly closesWhenIdle?: boolean;
  /** What else to check while nothing has ever answered, as a sentence. */
  readonly advice?: () => Text | undefined;
  /** Makes a new connection. When it fails, the error's message says what to do about it. */
  open(events: TransportEvents<Data>): Promise<Connection<Data>>;
}

export interface TransportEvents<Data> {
  onData(data: Data): void;
  /** Something has come that is no valid frame. */
  onDamage?(): void;
  /** An adapter has said whether it sent a frame. It does not say which. */
  onReceipt?(wasSent: boolean): void;
  /** A gateway has given up on a request: on the latest, or on an earlier one. */
  onGiveUp?(isLatest: boolean): void;
  /** The connection is of no more use. May be called more than once; `close` is still called. */
  onLost(cause: Text): void;
}

export interface Connection<Data> {
  /** False when there is no room for it now. Nothing is ever kept for a later connection. */
  send(data: Data): boolean;
  /** For one whose `send` needs the event loop. It must not. */
  sendAtExit?(data: Data): void;
  /** Never rejects. */
  close(): Promise<void>;
}

export function sendAtExit<Data>(connection: Connection<Data>, data: Data): void {
  if (connection.sendAtExit) connection.sendAtExit(data);
  else connection.send(data);
}
