import type { CanFrame } from "../../common/frames";
import { Timer } from "../../common/time";

export interface RawMessage extends CanFrame {
  readonly ext?: boolean;
  readonly rtr?: boolean;
  readonly err?: boolean;
}

/** The optional package as it really behaves; its own typings say that `send` returns nothing. */
interface RawChannel {
  addListener(event: "onMessage", listener: (message: RawMessage) => void): void;
  addListener(event: "onStopped", listener: () => void): void;
  start(): void;
  stop(): void;
  /** Negative when the queue is full or the interface is down. */
  send(message: RawMessage): number;
}

export interface SocketCanPackage {
  createRawChannelWithOptions(name: string, options: { non_block_send: boolean }): RawChannel;
}

export interface ChannelListener {
  onMessage(message: RawMessage): void;
  onStopped(): void;
}

/** The time for a deploy to reuse a parked channel. A started channel keeps the process alive meanwhile. */
const PARK_MS = 2000;

/**
 * A started channel of the socketcan package. The package leaves a stopped channel's socket to the garbage collector, so
 * a sound channel is parked for the next deploy, and descriptors do not pile up.
 */
export class Channel {
  /** The parked channels, by the kernel's number for the interface. */
  static readonly #parked = new Map<string, Channel>();
  readonly #raw: RawChannel;
  readonly #timer = new Timer();
  #listener: ChannelListener | undefined;
  #hasStopped = false;

  private constructor(
    socketcan: SocketCanPackage,
    name: string,
    private readonly index: string,
  ) {
    this.#raw = socketcan.createRawChannelWithOptions(name, { non_block_send: true });
    this.#raw.addListener("onMessage", (message) => this.#listener?.onMessage(message));
    this.#raw.addListener("onStopped", () => {
      this.#hasStopped = true;
      this.#listener?.onStopped();
    });
    this.#raw.start();
  }

  static open(socketcan: SocketCanPackage, name: string, index: string, listener: ChannelListener): Channel {
    const parked = Channel.#parked.get(index);
    Channel.#parked.delete(index);
    const channel = parked && !parked.#hasStopped ? parked : new Channel(socketcan, name, index);
    channel.#timer.cancel();
    channel.#listener = listener;
    return channel;
  }

  send({ id, data }: CanFrame): boolean {
    return this.#raw.send({ id, data, ext: false, rtr: false }) >= 0;
  }

  /** A timer stops the channel: a stop from the package's own callbacks, even by a promise, aborts the process. */
  close(isSound: boolean): void {
    this.#listener = undefined;
    if (isSound) Channel.#parked.set(this.index, this);
    this.#timer.start(isSound ? PARK_MS : 0, () => {
      if (Channel.#parked.get(this.index) === this) Channel.#parked.delete(this.index);
      if (!this.#hasStopped) this.#raw.stop();
    });
  }
}
