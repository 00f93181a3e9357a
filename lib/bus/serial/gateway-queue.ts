import type { Priority } from "../../common/call";
import { t } from "../../common/text";
import { now } from "../../common/time";
import type { BusOptions } from "../bus";
import type { Peer } from "./reply-timing";

/** How long a gateway may wait for a device that has just fallen silent, and for a device known to be away. */
const PATIENCE_MS = { first: 1500, silent: 5000 };
/** A gateway that waits no longer than this does little harm. */
const HARMLESS_MS = 200;
/** After a reading of a moving axis, the line counts as in use for this long. */
const IN_USE_MS = 500;
/** The time between requests to a silent device: fixed while axes move, else a multiple of the gateway's wait. */
const IN_USE_PROBE_MS = 60_000;
const PROBE_SPACING = 10;

/**
 * A Modbus TCP gateway serves requests in turn, and waits its own timeout for each missing reply, even if the host gives
 * up. This class knows when a request is only queued in the gateway, and keeps silent devices out of the way.
 */
export class GatewayQueue {
  /** The first unanswered request since the last reply, and until when the gateway may be busy with that request. */
  #unanswered:
    { readonly peer: Peer; readonly sentAt: number; until: number; hasFollower: boolean } | undefined;
  /** The silent device that last blocked the gateway, and for how long. */
  #block: { readonly peer: Peer; readonly ms: number; readonly at: number } | undefined;
  #followedAt = -Infinity;
  #hasWarned = false;

  constructor(private readonly options: BusOptions) {}

  /** Until when a request to `peer` may only be queued behind a request to another device. */
  busyUntil(peer: Peer): number {
    return this.#unanswered && this.#unanswered.peer !== peer ? this.#unanswered.until : 0;
  }

  sent(peer: Peer): void {
    if (this.#unanswered && this.#unanswered.peer !== peer) this.#unanswered.hasFollower = true;
  }

  missed(peer: Peer, sentAt: number, tries: number): void {
    const first = (this.#unanswered ??= { peer, sentAt, until: 0, hasFollower: false });
    if (!first.hasFollower) first.until = sentAt + tries * PATIENCE_MS[peer.silent ? "silent" : "first"];
  }

  /** The gateway has given up on a request. Unless that request was the latest, the next may take as long. */
  gaveUp(isLatest: boolean): void {
    if (this.#unanswered) this.#unanswered.until = isLatest ? 0 : now() + PATIENCE_MS.first;
  }

  /** True if the request was queued in the gateway, so that `delayMs` says nothing about the device. */
  answered(peer: Peer, priority: Priority, delayMs: number): boolean {
    const first = this.#unanswered;
    const at = now();
    this.#unanswered = undefined;
    if (priority === "follow") this.#followedAt = at;
    if (!first || first.peer === peer) return false;
    const hasWaited = delayMs > 2 * (peer.delayMs ?? 0) + HARMLESS_MS / 4;
    const ms = Math.min(at - first.sentAt, hasWaited ? Infinity : (this.#block?.ms ?? 0));
    this.#block = ms > HARMLESS_MS ? { peer: first.peer, ms, at } : undefined;
    return hasWaited;
  }

  /** Whether a request must fail unsent, because it would most likely block the gateway again. `tries` have been made. */
  defers(peer: Peer, priority: Priority, tries: number): boolean {
    const { timeoutMs, retries } = this.options;
    const block = this.#block;
    if (!block || (priority === "stop" && tries === 0)) return false;
    const idleMs = priority === "poll" ? PROBE_SPACING * block.ms : 0;
    const pauseMs = now() - this.#followedAt < IN_USE_MS ? IN_USE_PROBE_MS : idleMs;
    const hasHadItsTime = peer === block.peer && tries * block.ms >= (retries + 1) * timeoutMs;
    const isDeferred = hasHadItsTime || (peer.silent && now() < block.at + pauseMs);
    if (isDeferred) this.#warn(peer, block.ms);
    return isDeferred;
  }

  #warn({ label }: Peer, ms: number): void {
    if (this.#hasWarned) return;
    this.#hasWarned = true;
    this.options.log.warn(
      t`The gateway waits about ${100 * Math.round(ms / 100)} ms for ${label}, which is silent, and passes no stop on meanwhile. Set the gateway's response timeout to 100 ms, and its retries to 0. Until then, a silent device is asked only once a minute while axes move.`,
    );
  }
}
