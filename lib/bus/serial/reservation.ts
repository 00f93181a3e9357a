import type { Call } from "../../common/call";
import type { Exchange } from "./exchange";
import type { Peer } from "./reply-timing";

/** For a flow to answer the end of a move with the next command. */
const TURNAROUND_MS = 3;
/** What an exchange may take beyond its time on the wire. */
const SLACK_MS = 1;

interface Request {
  readonly peer: Peer;
  readonly exchange: Exchange<unknown>;
  readonly call: Call;
  readonly pending: { readonly ended: boolean };
}

/**
 * Keeps a line free for the reading at the expected end of a move, and then for the command that follows it. Only
 * readings wait for that, and for little longer than one exchange.
 */
export class Reservation {
  /** The waiting reading whose time comes next, and when it must be sent. */
  #next: { readonly request: Request; readonly sendAt: number } | undefined;
  #turnaround: { readonly peer: Peer; readonly until: number } | undefined;

  constructor(private readonly characterMs: number) {}

  /** To be called before `readyAt`, with the readings of the axes in motion. */
  plan(requests: readonly Request[], time: number): void {
    this.#next = undefined;
    for (const request of requests) {
      const { call, exchange, peer, pending } = request;
      if (call.endsAt === undefined || pending.ended || peer.silent || call.endsAt < time) continue;
      const sendAt = call.endsAt - exchange.bytes.length * this.characterMs;
      if (sendAt < (this.#next?.sendAt ?? Infinity)) this.#next = { request, sendAt };
    }
  }

  /** The earliest time for a request, if the line is free from `freeAt`. */
  readyAt(request: Request, freeAt: number): number {
    const { call, exchange, peer } = request;
    if (!isReading(call)) return 0;
    const turnaroundAt = this.#turnaround && this.#turnaround.peer !== peer ? this.#turnaround.until : 0;
    if (!this.#next) return turnaroundAt;
    const { sendAt } = this.#next;
    const busyMs = (exchange.bytes.length + exchange.replyBytes) * this.characterMs + 2 * peer.gapMs;
    if (freeAt + busyMs + SLACK_MS <= sendAt) return turnaroundAt;
    return request === this.#next.request ? sendAt : Math.max(sendAt, freeAt) + busyMs;
  }

  answered({ call: { endsAt = Infinity }, peer }: Request, time: number): void {
    if (time > endsAt) this.#turnaround = { peer, until: time + peer.gapMs + TURNAROUND_MS };
  }
}

function isReading({ priority }: Call): boolean {
  return priority === "follow" || priority === "poll" || priority === "scan";
}
