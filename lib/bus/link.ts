import { MotionError, textOf } from "../common/errors";
import type { Log } from "../common/log";
import { t, type Text } from "../common/text";
import { now, Timer } from "../common/time";
import { type Connection, sendAtExit, type Transport, type TransportEvents } from "./transport";

const RECONNECT_MS = 500;
/** A server that hangs up after this much silence has found the connection idle. */
const IDLE_MS = 100;

export interface LinkListener<Data> extends Omit<TransportEvents<Data>, "onLost"> {
  onUp(): void;
  onSilence?(): void;
  onDown(error: MotionError): void;
}

type State<Data> =
  | { readonly name: "connecting" }
  | { readonly name: "up"; readonly connection: Connection<Data> }
  | { readonly name: "down"; readonly error: MotionError }
  | { readonly name: "closed"; readonly error: MotionError };

/** Keeps a transport connected until `close`. Logs each change of state, but not each retry. */
export class Link<Data> {
  #state: State<Data> = { name: "connecting" };
  /** Opening and closing, one after the other: a port that is closed while it opens keeps its lock. */
  #work: Promise<void> = Promise.resolve();
  readonly #retry = new Timer();
  #heardAt = 0;
  /** When every drive was asked to show itself, if nothing has been heard since. */
  #silentSince: number | undefined;
  #isReopening = false;

  constructor(
    private readonly name: string,
    readonly transport: Transport<Data>,
    readonly listener: LinkListener<Data>,
    private readonly log: Log,
  ) {
    this.#connect();
  }

  get isUp(): boolean {
    return this.#state.name === "up";
  }

  /** Why nothing can be sent. Undefined during the first attempt to connect, which is worth waiting for. */
  get error(): MotionError | undefined {
    return "error" in this.#state ? this.#state.error : undefined;
  }

  send(data: Data): boolean {
    return this.#state.name === "up" && this.#state.connection.send(data);
  }

  sendAtExit(data: Data): void {
    if (this.#state.name === "up") sendAtExit(this.#state.connection, data);
  }

  /**
   * A request has gone unanswered. If the bus has been silent, the other drives are asked too. If none answers, the
   * connection is reopened. Requests wait meanwhile.
   */
  missed(): void {
    const halfMs = (this.transport.silenceMs ?? Infinity) / 2;
    if (!this.isUp || now() - (this.#silentSince ?? this.#heardAt) < halfMs) return;
    if (this.#silentSince === undefined) {
      this.#silentSince = now();
      this.listener.onSilence?.();
      return;
    }
    this.#reopen();
  }

  close(error: MotionError): Promise<void> {
    this.#retry.cancel();
    this.#enter({ name: "closed", error });
    this.listener.onDown(error);
    return this.#work;
  }

  /** The listener is told only if the reopening fails. */
  #reopen(): void {
    this.#isReopening = true;
    this.#enter({ name: "connecting" });
    this.#connect();
  }

  #connect(): void {
    this.#work = this.#work.then(() => this.#open());
  }

  async #open(): Promise<void> {
    if (this.#isClosed()) return;
    let connection: Connection<Data> | undefined;
    let lostEarly: Text | undefined;
    const isCurrent = (): boolean => this.#state.name === "up" && this.#state.connection === connection;
    try {
      connection = await this.transport.open({
        onData: (data) => {
          if (!isCurrent()) return;
          this.#trust();
          this.listener.onData(data);
        },
        onDamage: () => this.listener.onDamage?.(),
        onReceipt: (wasSent) => this.listener.onReceipt?.(wasSent),
        onGiveUp: (isLatest) => this.listener.onGiveUp?.(isLatest),
        onLost: (cause) => {
          if (!isCurrent()) lostEarly = cause;
          else if (this.transport.closesWhenIdle && now() - this.#heardAt >= IDLE_MS) this.#reopen();
          else this.#fail(cause);
        },
      });
    } catch (error) {
      this.#fail(textOf(error));
      return;
    }
    if (this.#isClosed() || lostEarly !== undefined) {
      await connection.close();
      if (lostEarly) this.#fail(lostEarly);
      return;
    }
    this.#enter({ name: "up", connection });
    if (!this.#isReopening) this.log.info(t`Connected.`);
    this.#trust();
    this.listener.onUp();
  }

  #fail(cause: Text): void {
    if (this.#isClosed()) return;
    const error = new MotionError("BUS_DOWN", t`Bus "${this.name}" is down. ${cause}`);
    const isNews = error.message !== this.error?.message;
    this.#isReopening = false;
    this.#enter({ name: "down", error });
    this.#retry.start(RECONNECT_MS, () => this.#connect());
    if (!isNews) return;
    this.log.warn(cause);
    this.listener.onDown(error);
  }

  #enter(state: State<Data>): void {
    const before = this.#state;
    this.#state = state;
    if (before.name === "up") this.#work = this.#work.then(() => before.connection.close());
  }

  #trust(): void {
    this.#heardAt = now();
    this.#silentSince = undefined;
  }

  #isClosed(): boolean {
    return this.#state.name === "closed";
  }
}
