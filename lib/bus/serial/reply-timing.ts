import type { Priority } from "../../common/call";
import type { Text } from "../../common/text";
import { now } from "../../common/time";

/** A drive on a serial line, as the scheduler knows it. */
export interface Peer {
  /** The name in messages, such as "address 3". */
  readonly label: Text;
  /** The name of the device's node. */
  name: string;
  /** The silence that the device needs before a request. */
  readonly gapMs: number;
  /** Whether the echo of a request can be taken for its reply. */
  readonly echoLooksLikeReply: boolean;
  /** Whether the device is no drive, so that drives do not wait for an overdue reply to its polls. */
  givesWay: boolean;
  /** The longest lag of this device's recent replies. Missing before the first. */
  delayMs?: number;
  /** When the last request had fully reached the device. */
  askedAt: number;
  /** Whether no try of the last request was answered. Requests to a silent device are only probes. */
  silent: boolean;
  /** The probes since the device fell silent. */
  probes: number;
  /** Until then a reply to an earlier request may still come, and would be taken for the next one's. */
  lateUntil: number;
}

export const DELAY_MARGIN_MS = 25;
/** How fast a slow reply is forgotten, per reply. */
const DELAY_DECAY = 0.98;
/** After a failed probe, the drives that answer get the line for this many times the probe's duration. */
const LIVE_SHARE = 9;
/** Now and then a probe waits the full timeout, in case the drive is just much slower than the others. */
const FULL_PROBE_EVERY = 20;

const isRoutine = (priority: Priority): boolean => priority === "poll" || priority === "follow";

/** Decides how long a line waits for each drive, so that a silent drive costs the others little. */
export class ReplyTiming {
  /** The longest that recent replies have lagged behind their wire time. */
  #delayMs: number | undefined;
  #lastAnswerAt = -Infinity;
  #lastProbeAt = -Infinity;
  #nextProbeAt = 0;
  /** The devices whose last try has given way, each with whether stray bytes have come since. */
  readonly #gaveWay = new Map<Peer, boolean>();

  constructor(private readonly timeoutMs: number) {}

  /** How long after a request its reply has almost always begun. */
  get usualDelayMs(): number {
    return this.#delayMs === undefined ? Infinity : 2 * this.#delayMs + DELAY_MARGIN_MS;
  }

  /** The usual delay of one device. A device that gives way may be much slower than the drives. */
  usualDelayOf({ givesWay, delayMs = 0 }: Peer): number {
    return Math.max(this.usualDelayMs, givesWay ? 2 * delayMs + DELAY_MARGIN_MS : 0);
  }

  readyAt(peer: Peer): number {
    return peer.silent ? Math.max(peer.lateUntil, this.#nextProbeAt) : peer.lateUntil;
  }

  /** Whether an overdue request of priority `own` makes way for a request of priority `waiting`. */
  yields(peer: Peer, own: Priority, waiting: Priority): boolean {
    if (this.#gaveWay.get(peer)) return false;
    const givesWay = peer.givesWay && isRoutine(own) && peer.delayMs !== undefined;
    if (!peer.silent) return givesWay;
    return (peer.probes + 1) % FULL_PROBE_EVERY !== 0 || (peer.givesWay && waiting !== "poll");
  }

  /** Stray bytes may be the late reply to a try that has given way. */
  heardNoise(): void {
    for (const peer of this.#gaveWay.keys()) this.#gaveWay.set(peer, true);
  }

  answered(peer: Peer, delayMs: number, tries: number): void {
    this.#gaveWay.delete(peer);
    this.#delayMs = Math.max(delayMs, (this.#delayMs ?? 0) * DELAY_DECAY);
    this.#lastAnswerAt = now();
    // The try before may have been cut short, so the device's delay is taken to be the full timeout.
    peer.delayMs = Math.max(tries > 1 ? this.timeoutMs : delayMs, (peer.delayMs ?? 0) * DELAY_DECAY);
    peer.silent = false;
    peer.probes = 0;
    // This reply may belong to an earlier try, with the last try's reply still to come.
    if (tries > 1) peer.lateUntil = Math.max(peer.lateUntil, now() + this.timeoutMs + DELAY_MARGIN_MS);
    // The reply to a stop may be an earlier request's too, because a stop does not wait for late replies.
    else if (now() < peer.lateUntil) peer.lateUntil = Math.max(peer.lateUntil, now() + 2 * this.timeoutMs);
  }

  missed(peer: Peer, waitedMs: number, isSilent: boolean): void {
    const time = now();
    this.#gaveWay.delete(peer);
    if (peer.givesWay && waitedMs < this.timeoutMs) this.#gaveWay.set(peer, false);
    // If the wait was cut short for a stop, the reply may still come as late as any other.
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
