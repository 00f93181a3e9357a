import { MotionError } from "../common/errors";
import type { Interpreter } from "../common/frames";
import type { Log } from "../common/log";
import { t, type Text } from "../common/text";
import { type LastFrame, paced, type PacedSending } from "./last-stops";
import { Link, type LinkListener } from "./link";
import type { Member } from "./member";
import type { Counters } from "./recording";
import type { Transport } from "./transport";

/** Most addresses of a scan are empty, so each gets one try with this share of the timeout. */
export const SCAN_TIMEOUT_SHARE = 1 / 3;

/** The bus that has opened a port. */
export interface PortOwner {
  readonly name: string;
  endLeases(): void;
  /** Resolves when the port is free. Undefined while the bus has members. */
  readonly vacated: Promise<void> | undefined;
  sendLastStops(): PacedSending;
}

export interface BusOptions {
  readonly name: string;
  /** An id that is equal for any two buses that would open the same port. */
  readonly portId: string;
  /** The owner of each port in use. All buses share this map. */
  readonly portsInUse: Map<string, PortOwner>;
  /** How long a reply may take, on top of its time on the wire. */
  readonly timeoutMs: number;
  /** Further tries of a request that is safe to repeat. */
  readonly retries: number;
  readonly log: Log;
}

export type Tap<Data> = (data: Data, what: "sent" | "received" | "missed") => void;

/**
 * Owns a port for its members: the first to join opens it, and the last to leave closes it. So the port
 * is still there for the stop frames of a closing device, whichever node is closed first.
 */
export abstract class Bus<Data, M extends Member> implements PortOwner {
  readonly counters: Counters = { requests: 0, timeouts: 0, retries: 0, badFrames: 0 };
  tap: Tap<Data> | undefined;
  protected readonly members = new Set<M>();
  protected readonly lastStops: (readonly LastFrame<Data>[])[] = [];
  #link: Link<Data> | undefined;
  #closing: Promise<void> = Promise.resolve();
  /** Opens the port again, and is missing unless the bus is suspended. */
  #resume: (() => void) | undefined;

  constructor(protected readonly options: BusOptions) {}

  get name(): string {
    return this.options.name;
  }

  /** The members that are not scans. */
  get devices(): M[] {
    return [...this.members].filter(({ lease }) => !lease);
  }

  get vacated(): Promise<void> | undefined {
    return this.members.size === 0 ? this.#closing : undefined;
  }

  /** Why the port cannot be used, although the bus has members. */
  get trouble(): Text | undefined {
    return this.members.size > 0 ? this.wire.error()?.text : undefined;
  }

  countDrives(protocol: string): number {
    return this.devices.filter((member) => member.protocol === protocol && member.owns.length > 0).length;
  }

  endLeases(): void {
    for (const { lease } of this.members) lease?.end();
  }

  /** Closes the port, so that a scan can open it with other settings. Gives the function that opens it again. */
  async suspend(): Promise<() => void> {
    const link = this.#link;
    if (link) this.#resume = () => this.#open(link.transport, link.listener);
    await this.#close(this.#suspended);
    return () => this.members.size > 0 && this.#resume?.();
  }

  sendLastStops(): PacedSending {
    const link = this.#link;
    return paced(link?.isUp ? this.lastStops.splice(0) : [], this.freeAt, (data) => link?.sendAtExit(data));
  }

  /** When the data sent so far, and any reply, will be off the wire. */
  protected abstract get freeAt(): number;

  abstract wireMs(data: Data): number;

  /** The interpreter of the member that sends or receives `data`. */
  abstract interpreterOf(data: Data, lastSent: Data | undefined): Interpreter<Data> | undefined;

  /** The name of the node that is sending `data`. */
  abstract senderOf(data: Data): string | undefined;

  /** Why two members cannot share this kind of bus, if they cannot. */
  protected abstract clash(member: M, other: M): Text | undefined;

  protected join(
    member: M,
    connect: () => { transport: Transport<Data>; listener: LinkListener<Data> },
  ): void {
    const { name, portId, portsInUse } = this.options;
    const owner = portsInUse.get(portId) ?? this;
    if (!member.lease) owner.endLeases();
    const vacated = owner.vacated;
    if (owner !== this && !vacated) {
      throw new MotionError(
        "INVALID_CONFIG",
        t`Buses "${name}" and "${owner.name}" both use ${portId}. Put all of its drives on one of them.`,
      );
    }
    for (const other of this.devices) {
      const clash = this.clash(member, other);
      if (clash) {
        const both =
          member.name === other.name
            ? t`Two nodes named "${member.name}"`
            : t`"${member.name}" and "${other.name}"`;
        throw new MotionError("INVALID_CONFIG", t`${both} on bus "${name}" ${clash}`);
      }
    }
    this.members.add(member);
    if (this.#link) return;

    const { transport, listener } = connect();
    const afterClosing: Transport<Data> = {
      ...transport,
      open: (events) => Promise.resolve(vacated).then(() => transport.open(events)),
    };
    this.#open(afterClosing, this.#alsoTellingMembers(listener));
  }

  protected async leave(member: M): Promise<void> {
    if (this.members.delete(member) && this.members.size === 0) await this.#close();
  }

  #open(transport: Transport<Data>, listener: LinkListener<Data>): void {
    const { name, portId, portsInUse, log } = this.options;
    portsInUse.set(portId, this);
    this.#resume = undefined;
    this.#link = new Link(name, transport, listener, log);
  }

  async #close(error = this.#closed): Promise<void> {
    const { portsInUse, portId } = this.options;
    this.#closing = this.#link?.close(error) ?? this.#closing;
    this.#link = undefined;
    await this.#closing;
    if (!(this.#link as unknown) && portsInUse.get(portId) === this) portsInUse.delete(portId);
  }

  get #closed(): MotionError {
    return new MotionError("BUS_DOWN", t`Bus "${this.name}" is closed.`);
  }

  get #suspended(): MotionError {
    return new MotionError(
      "BUS_DOWN",
      t`Bus "${this.name}" is closed while the sidebar looks for drives on its port.`,
    );
  }

  /** A scheduler's view of the link, which is replaced each time that the port is opened. */
  protected readonly wire: Wire<Data> = {
    isUp: () => this.#link?.isUp ?? false,
    error: () => (this.#link ? this.#link.error : this.#resume ? this.#suspended : this.#closed),
    send: (data) => {
      if (!this.#link?.send(data)) return false;
      this.counters.requests++;
      this.tap?.(data, "sent");
      return true;
    },
    missed: (data) => {
      this.counters.timeouts++;
      this.tap?.(data, "missed");
      this.#link?.missed();
    },
    counters: this.counters,
  };

  #alsoTellingMembers(listener: LinkListener<Data>): LinkListener<Data> {
    const wakeAll = (): void => {
      for (const member of this.members) member.wake();
    };
    return {
      onData: (data) => {
        this.tap?.(data, "received");
        listener.onData(data);
      },
      onDamage: () => this.counters.badFrames++,
      onReceipt: (wasSent) => listener.onReceipt?.(wasSent),
      onGiveUp: (isLatest) => listener.onGiveUp?.(isLatest),
      onUp: () => {
        listener.onUp();
        wakeAll();
      },
      onSilence: wakeAll,
      onDown: (error) => {
        listener.onDown(error);
        for (const member of this.members) member.onBusDown(error);
      },
    };
  }
}

export interface Wire<Data> {
  isUp(): boolean;
  /** Why nothing can be sent. Undefined during the first attempt to connect. */
  error(): MotionError | undefined;
  send(data: Data): boolean;
  /** A request has gone unanswered. */
  missed(request: Data): void;
  readonly counters: Counters;
}
