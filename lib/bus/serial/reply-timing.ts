import type { Priority } from "../../common/call";
import type { Text } from "../../common/text";
import { now } from "../../common/time";

/** A drive on a serial line, as the scheduler knows it. */
export interface Peer {
  /** For messages, such as "address 3". */
  readonly label: Text;
  /** The silence that it needs before a request. */
  readonly gapMs: number;
  /** Whether the echo of a request can be taken for its reply. */
  readonly echoLooksLikeReply: boolean;
  /** Whether it is no drive, so that the drives do not wait for a reply to its polls that is overdue. */
  givesWay: boolean;
  /** The longest that its own recent replies have lagged. Missing before the first. */
  delayMs?: number;
  /** When it had the last request whole. */
  askedAt: number;
  /** It did not answer any try of its last request. Requests to it are only probes. */
  silent: boolean;
  /** Probes since it fell silent. */
  probes: number;
  /** Until then a reply to an earlier request may still come, and would be taken for the next one's. */
  lateUntil: number;
}

export const DELAY_MARGIN_MS = 25;
/** How fast a slow reply is forgotten, per reply. */
const DELAY_DECAY = 0.98;
/** After a failed probe the drives that answer get the line for this many times as long. */
const LIVE_SHARE = 9;
/** Now and then a probe waits out the timeout, in case the drive is just much slower than the others. */
const FULL_PROBE_EVERY = 20;

const isRoutine = (priority: Priority): boolean => priority === "poll" || priority === "follow";

/** Decides how long a line waits for each drive, so that a silent one costs the others little. */
export class ReplyTiming {
  /** The longest that recent replies have lagged behind their wire time. */
  #delayMs: number | undefined;
  #lastAnswerAt = -Infinity;
  #lastProbeAt = -Infinity;
  #nextProbeAt = 0;
  /** The devices whose last try has given way, each with whether bytes have come since that nobody was waiting for. */
  readonly #gaveWay = new Map<Peer, boolean>();

  constructor(private readonly timeoutMs: number) {}

  /** How long after a request its reply has almost always begun. */
  get usualDelayMs(): number {
    return this.#delayMs === undefined ? Infinity : 2 * this.#delayMs + DELAY_MARGIN_MS;
  }

  /** The same for one device. One that gives way may be much slower than the drives. */
  usualDelayOf({ givesWay, delayMs = 0 }: Peer): number {
    return Math.max(this.usualDelayMs, givesWay ? 2 * delayMs + DELAY_MARGIN_MS : 0);
  }

  readyAt(peer: Peer): number {
    return peer.silent ? Math.max(peer.lateUntil, this.#nextProbeAt) : peer.lateUntil;
  }

  /** Whether an overdue reply to a request of its `own` priority makes way for one that waits. */
  yields(peer: Peer, own: Priority, waiting: Priority): boolean {
    if (this.#gaveWay.get(peer)) return false;
    const givesWay = peer.givesWay && isRoutine(own) && peer.delayMs !== undefined;
    if (!peer.silent) return givesWay;
    return (peer.probes + 1) % FULL_PROBE_EVERY !== 0 || (peer.givesWay && waiting !== "poll");
  }

  /** That may have been a reply that was not waited out. */
  heardNoise(): void {
    for (const peer of this.#gaveWay.keys()) this.#gaveWay.set(peer, true);
  }

  answered(peer: Peer, delayMs: number, tries: number): void {
    this.#gaveWay.delete(peer);
    this.#delayMs = Math.max(delayMs, (this.#delayMs ?? 0) * DELAY_DECAY);
    this.#lastAnswerAt = now();
    // The try before may have been cut short, so from now on it is waited for.
    peer.delayMs = Math.max(tries > 1 ? this.timeoutMs : delayMs, (peer.delayMs ?? 0) * DELAY_DECAY);
    peer.silent = false;
    peer.probes = 0;
    // This may have been the late reply to an earlier try, with the last try's own still to come.
    if (tries > 1) peer.lateUntil = Math.max(peer.lateUntil, now() + this.timeoutMs + DELAY_MARGIN_MS);
    // So may the answer to a stop, which does not wait until late replies are over.
    else if (now() < peer.lateUntil) peer.lateUntil = Math.max(peer.lateUntil, now() + 2 * this.timeoutMs);
  }

  missed(peer: Peer, waitedMs: number, isSilent: boolean): void {
    const time = now();
    this.#gaveWay.delete(peer);
    if (peer.givesWay && waitedMs < this.timeoutMs) this.#gaveWay.set(peer, false);
    // A reply that was not waited out, to make way for a stop, may be as late as any other.
    peer.lateUntil = time + this.timeoutMs + (peer.silent ? 0 : Math.max(0, this.timeoutMs - waitedMs));
    if (peer.silent) {
      peer.probes++;
      const othersAnswer = this.#lastAnswerAt > this.#lastProbeAt;
      const costMs = Math.min(Math.max(waitedMs, DELAY_MARGIN_MS), this.usualDelayMs);
      if (othersAnswer) this.#nextProbeAt = time + LIVE_SHARE * costMs;
      this.#lastProbeAt = time;
    }
    peer.silent ||= isSilent;
  }
}
