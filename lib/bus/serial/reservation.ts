import type { Call, Priority } from "../../common/call";
import type { Exchange } from "./exchange";
import type { Peer } from "./reply-timing";

/** The time for a flow to answer the end of a move with the next command. */
const TURNAROUND_MS = 3;
/** What an exchange may take beyond its time on the wire. */
const SLACK_MS = 1;

interface WaitingExchange {
  readonly peer: Peer;
  readonly exchange: Exchange<unknown>;
  readonly call: Call;
  readonly pending: { readonly ended: boolean };
}

/**
 * Keeps a line free for the reading at the expected end of a move, and then for the next command. Only idle polls and
 * scans make way, and only if they have had a turn since the last such end. So a series of short moves starves nobody,
 * and no other moving axis is read less often.
 */
export class Reservation {
  /** The waiting reading whose time comes next, and when it must be sent. */
  #next: { readonly request: WaitingExchange; readonly sendAt: number } | undefined;
  /** The kinds of request that make way for the next end. */
  #yielding = new Set<Priority>();
  /** The last end that was read, and which priorities make way for the next command until when. */
  #last = { endsAt: NaN, yielding: new Set<Priority>(), until: 0 };

  constructor(private readonly characterMs: number) {}

  /** Must be called before `readyAt`, with the readings of the axes in motion. */
  plan(requests: readonly WaitingExchange[], time: number): void {
    this.#next = undefined;
    for (const request of requests) {
      const { call, exchange, peer, pending } = request;
      if (call.endsAt === undefined || pending.ended || peer.silent || call.endsAt < time) continue;
      const sendAt = call.endsAt - exchange.bytes.length * this.characterMs;
      if (sendAt < (this.#next?.sendAt ?? Infinity)) this.#next = { request, sendAt };
    }
  }

  /** The earliest time for a request, if the line is free from `freeAt`. */
  readyAt(request: WaitingExchange, freeAt: number): number {
    const { call, exchange, peer } = request;
    const turnaroundAt = this.#last.yielding.has(call.priority) ? this.#last.until : 0;
    if (!this.#next) return turnaroundAt;
    const { sendAt } = this.#next;
    const busyMs = (exchange.bytes.length + exchange.replyBytes) * this.characterMs + 2 * peer.gapMs;
    if (freeAt + busyMs + SLACK_MS <= sendAt) return turnaroundAt;
    if (request === this.#next.request) return sendAt;
    return this.#yielding.has(call.priority) ? Math.max(sendAt, freeAt) + busyMs : turnaroundAt;
  }

  answered({ call: { priority, endsAt = Infinity }, peer }: WaitingExchange, time: number): void {
    if (priority === "poll" || priority === "scan") this.#yielding.add(priority);
    if (time <= endsAt) return;
    if (endsAt !== this.#last.endsAt) {
      this.#last = { endsAt, yielding: this.#yielding, until: 0 };
      this.#yielding = new Set();
    }
    this.#last.until = time + peer.gapMs + TURNAROUND_MS;
  }
}
