import type { Call } from "../common/call";
import { Canceller } from "../common/cancellation";
import type { Member } from "./member";

interface Closable {
  close(): Promise<void>;
}

interface Access<M, Channel> {
  attach(member: M): Channel;
}

/**
 * A scan's use of a bus, at one address after the other. The bus refuses an address that would clash with one of
 * its drives, and ends the lease when a drive joins, so that a lease is never in a drive's way.
 */
export class ScanLease {
  readonly #canceller = new Canceller();
  readonly call: Call = { priority: "scan", signal: this.#canceller };
  #channel: Closable | undefined;
  #left = Promise.resolve();

  /** Wraps the bus. Each attached member replaces the one before, so the port stays open. */
  to<M extends Member, Channel extends Closable>(bus: Access<M, Channel>): Access<M, Channel> {
    return {
      attach: (member) => {
        this.#canceller.throwIfCancelled();
        const channel = bus.attach({ ...member, lease: this });
        void this.leave();
        this.#channel = channel;
        return channel;
      },
    };
  }

  /** Resolves when the port is closed, unless the bus has other members. The lease may go on at another bus. */
  leave(): Promise<void> {
    this.#left = this.#channel?.close() ?? this.#left;
    this.#channel = undefined;
    return this.#left;
  }

  end(): void {
    this.#canceller.cancel();
    void this.leave();
  }
}
