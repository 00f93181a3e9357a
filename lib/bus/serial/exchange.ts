/** One request on a serial line, and how to know its reply. */
export interface Exchange<Reply> {
  readonly bytes: Buffer;
  /** The most that the reply can take on the wire. */
  readonly replyBytes: number;
  /** Time that the drive needs for the work itself, such as writing its flash memory. */
  readonly workMs?: number;
  /** Whether the drive may safely get the request twice. Only then is the request retried. */
  readonly repeatable: boolean;
  /** The exchange that further tries send instead, if a drive must not get this request after a restart. */
  readonly retry?: Exchange<Reply>;
  /** Whether the reply is a copy of the request, so that a copy is no sign of an echo. */
  readonly replyIsCopy?: boolean;
  /** Marks a long exchange that nobody waits for. It is cancelled if any drive is busy when its turn comes. */
  readonly needsIdleLine?: boolean;
  /** Makes a reader for one try. The reader takes each chunk, and gives the reply once the reply is whole. */
  listen(): (chunk: Buffer) => Reply | undefined;
}

/** Bounds what a babbling line can make us keep. */
const MAX_KEPT_BYTES = 4096;

/** What has been heard during one try of an exchange, with the adapter's echo set apart. */
export class Reception<Reply> {
  /** Whether the request itself came back. */
  echoed = false;
  /** How many bytes came, the echo apart. */
  heardBytes = 0;
  #beforeEcho: Buffer = Buffer.alloc(0);
  readonly #read: (chunk: Buffer) => Reply | undefined;

  constructor(
    private readonly exchange: Exchange<Reply>,
    private readonly echoExpected: boolean,
  ) {
    this.#read = exchange.listen();
  }

  push(chunk: Buffer): Reply | undefined {
    const { bytes, replyIsCopy } = this.exchange;
    this.heardBytes += chunk.length;
    if (this.echoed || (replyIsCopy && !this.echoExpected)) return this.#read(chunk);

    const heard = Buffer.concat([this.#beforeEcho, chunk]);
    const echoAt = heard.indexOf(bytes);
    if (echoAt < 0) {
      this.#beforeEcho = heard.subarray(-MAX_KEPT_BYTES);
      return this.echoExpected ? undefined : this.#read(chunk);
    }
    this.echoed = true;
    this.heardBytes -= bytes.length;
    return this.#read(this.echoExpected ? heard.subarray(echoAt + bytes.length) : chunk);
  }
}
