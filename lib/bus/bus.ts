import { MotionError } from "../common/errors";
import type { Log } from "../common/log";
import { Link, type LinkListener } from "./link";
import type { Transport } from "./transport";

export interface BusOptions {
  readonly name: string;
  /** The same for any two buses that would open the same port. */
  readonly portId: string;
  /** The ports in use, shared by all buses, with the bus that holds each. */
  readonly portsInUse: Map<string, { readonly name: string }>;
  /** How long a reply may take, on top of its time on the wire. */
  readonly timeoutMs: number;
  /** Further tries of a request that is safe to repeat. */
  readonly retries: number;
  readonly log: Log;
}

/** A device on a bus. */
export interface Member {
  readonly name: string;
  readonly protocol: string;
  /** The addresses or CAN ids that are this drive's alone. */
  readonly owns: readonly number[];
  /** Those that it shares with drives of the same protocol, such as a broadcast address. */
  readonly shares: readonly number[];
  /** Asks it to poll its drive now: the bus has come up, or may be dead. */
  wake(): void;
  onBusDown(error: MotionError): void;
}

/**
 * Owns a port for its members: the first to join opens it, and the last to leave closes it. So the port
 * is still there for the stop frames of a closing device, whichever node is closed first.
 */
export abstract class Bus<Data, M extends Member> {
  protected readonly members = new Set<M>();
  #link: Link<Data> | undefined;
  #closing: Promise<void> = Promise.resolve();

  constructor(protected readonly options: BusOptions) {}

  get name(): string {
    return this.options.name;
  }

  /** How many drives of a protocol are on the bus. */
  countDrives(protocol: string): number {
    return [...this.members].filter((member) => member.protocol === protocol && member.owns.length > 0)
      .length;
  }

  /** Why two members cannot share this kind of bus, if they cannot. */
  protected abstract clash(member: M, other: M): string | undefined;

  protected join(
    member: M,
    connect: () => { transport: Transport<Data>; listener: LinkListener<Data> },
  ): void {
    const { name, portId, portsInUse, log } = this.options;
    const holder = portsInUse.get(portId) ?? this;
    if (holder !== this) {
      throw new MotionError(
        "INVALID_CONFIG",
        `Buses "${name}" and "${holder.name}" both use ${portId}. Put all of its drives on one of them.`,
      );
    }
    for (const other of this.members) {
      const clash = this.clash(member, other);
      if (clash) {
        throw new MotionError(
          "INVALID_CONFIG",
          `"${member.name}" and "${other.name}" on bus "${name}" ${clash}`,
        );
      }
    }
    this.members.add(member);
    if (this.#link) return;

    portsInUse.set(portId, this);
    const { transport, listener } = connect();
    const closing = this.#closing;
    const afterClosing: Transport<Data> = {
      silenceMs: transport.silenceMs,
      open: (events) => closing.then(() => transport.open(events)),
    };
    this.#link = new Link(name, afterClosing, this.#alsoTellingMembers(listener), log);
  }

  protected async leave(member: M): Promise<void> {
    if (!this.members.delete(member) || this.members.size > 0 || !this.#link) return;
    this.#closing = this.#link.close();
    this.#link = undefined;
    await this.#closing;
    if (this.members.size === 0) this.options.portsInUse.delete(this.options.portId);
  }

  /** What a scheduler needs of the link, which is replaced each time that the port is opened anew. */
  protected readonly wire: Wire<Data> = {
    isUp: () => this.#link?.isUp ?? false,
    error: () =>
      this.#link ? this.#link.error : new MotionError("BUS_DOWN", `Bus "${this.name}" is closed.`),
    send: (data) => this.#link?.send(data) ?? false,
    missed: () => this.#link?.missed(),
  };

  #alsoTellingMembers(listener: LinkListener<Data>): LinkListener<Data> {
    const wakeAll = (): void => {
      for (const member of this.members) member.wake();
    };
    return {
      onData: (data) => {
        listener.onData(data);
      },
      onUp: () => {
        listener.onUp();
        wakeAll();
      },
      onDoubt: wakeAll,
      onDown: (error) => {
        listener.onDown(error);
        for (const member of this.members) member.onBusDown(error);
      },
    };
  }
}

export interface Wire<Data> {
  isUp(): boolean;
  /** Why nothing can be sent. There is none while the first attempt to connect is under way. */
  error(): MotionError | undefined;
  send(data: Data): boolean;
  /** A request has gone unanswered. */
  missed(): void;
}

/** An address or id that two members cannot both use. */
export function overlap(a: Member, b: Member): number | undefined {
  const closedToOwning = [...b.owns, ...b.shares];
  const closedToSharing = a.protocol === b.protocol ? b.owns : closedToOwning;
  return (
    a.owns.find((id) => closedToOwning.includes(id)) ?? a.shares.find((id) => closedToSharing.includes(id))
  );
}
