import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { t } from "../../common/text";
import { now, Timer } from "../../common/time";
import type { BusOptions, Wire } from "../bus";
import { Pending, RequestQueue } from "../request-queue";

/** The least time between two frames for the same drive. */
export interface Spacing {
  readonly ms: number;
  /** A key for each drive that the frame reaches. */
  readonly drives: readonly number[];
}

export interface Outgoing {
  readonly frame: CanFrame;
  readonly spacing: Spacing | undefined;
  /** Whether a reply will follow, and take its own time on the bus. */
  readonly hasReply: boolean;
}

/** Frames are handed over only this far ahead of the wire: a stop cannot overtake in the adapter's queue. */
const LEAD_MS = 2;
/** The polls of many idle axes come in bursts, which must not delay each exchange of a moving axis. */
const POLL_LEAD_MS = 0.25;
const FULL_RETRY_MS = 2;

/** Hands frames to a CAN adapter, the most urgent first, and no faster than the bus carries them. */
export class CanScheduler {
  readonly #queue = new RequestQueue<Outgoing & { readonly pending: Pending<void> }>();
  readonly #timer = new Timer();
  readonly #driveFreeAt = new Map<number, number>();
  /** When the frames handed over so far will have left. */
  #drainedAt = 0;
  #fullSince: number | undefined;

  constructor(
    private readonly wire: Wire<CanFrame>,
    private readonly options: BusOptions,
    private readonly frameMs: () => number,
  ) {}

  get drainedAt(): number {
    return this.#drainedAt;
  }

  /** Resolves when the adapter has taken the frame. */
  send(outgoing: Outgoing, call: Call): Promise<void> {
    const pending = new Pending<void>(call);
    const error = this.wire.error();
    if (error) {
      pending.reject(error);
    } else {
      this.#queue.add({ ...outgoing, pending });
      this.advance();
    }
    return pending.promise;
  }

  fail(error: MotionError): void {
    this.#timer.cancel();
    this.#fullSince = undefined;
    this.#queue.rejectAll(error);
  }

  advance(): void {
    while (this.wire.isUp()) {
      const time = now();
      const next = this.#queue.next(time, this.#readyAt);
      if (!next) {
        this.#fullSince = undefined;
        return;
      }
      const leadMs = next.pending.priority === "poll" ? POLL_LEAD_MS : LEAD_MS;
      const waitMs = Math.max(this.#readyAt(next), this.#drainedAt - leadMs) - time;
      if (waitMs > 0) {
        this.#advanceIn(waitMs);
        return;
      }
      if (!this.wire.send(next.frame)) {
        this.#waitForRoom(time);
        return;
      }
      this.#fullSince = undefined;
      this.#drainedAt = Math.max(this.#drainedAt, time) + (next.hasReply ? 2 : 1) * this.frameMs();
      const { spacing } = next;
      for (const drive of spacing?.drives ?? [])
        this.#driveFreeAt.set(drive, this.#drainedAt + (spacing?.ms ?? 0));
      this.#queue.take(next);
      next.pending.resolve();
    }
  }

  readonly #readyAt = ({ spacing }: Outgoing): number =>
    Math.max(0, ...(spacing?.drives ?? []).map((drive) => this.#driveFreeAt.get(drive) ?? 0));

  #waitForRoom(time: number): void {
    this.#fullSince ??= time;
    if (time - this.#fullSince < this.options.timeoutMs) {
      this.#advanceIn(FULL_RETRY_MS);
      return;
    }
    const message = t`Bus "${this.options.name}" takes no more frames, because no drive acknowledges them. Check the drives' power, the wiring, the termination and the bitrate.`;
    this.fail(new MotionError("BUS_DOWN", message));
  }

  #advanceIn(ms: number): void {
    this.#timer.start(ms, () => this.advance());
  }
}
