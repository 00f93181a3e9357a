import type { Call } from "../../common/call";
import { Deadline } from "../../common/deadline";
import type { MotionError } from "../../common/errors";
import type { CanFrame } from "../../common/frames";
import { now, Wakeup } from "../../common/time";
import { SCAN_TIMEOUT_SHARE, type Wire } from "../bus";
import { Pending } from "../request-queue";

export interface CanRequest<Reply> {
  readonly frame: CanFrame;
  /** A frame with no reply that precedes each try. The request's reply shows that the cable has carried both. */
  readonly prelude?: CanFrame;
  /** Whether the drive may safely get the request twice. Only then is the request retried. */
  readonly repeatable: boolean;
  /** Time that the drive needs for the work itself, such as writing its flash memory. */
  readonly workMs?: number;
  /** Sees each frame that the member hears, and gives the reply if the frame is the reply. */
  match(frame: CanFrame): Reply | undefined;
}

export interface InquiryOptions {
  readonly timeoutMs: number;
  readonly retries: number;
  readonly frameMs: () => number;
  readonly send: (frame: CanFrame, hasReply: boolean, call: Call) => Promise<void>;
  readonly wire: Wire<CanFrame>;
}

/**
 * The requests to one drive, one at a time. A reply does not say which request it answers, so the next request
 * waits until every reply to the last has come, or is so late that it never will.
 */
export class Inquiries {
  readonly #wakeup = new Wakeup();
  #request: CanRequest<unknown> | undefined;
  /** The try that is waited for. */
  #pending: Pending<unknown> | undefined;
  #isBusy = false;
  #repliesOwed = 0;
  #owedUntil = 0;

  constructor(private readonly options: InquiryOptions) {}

  /** Undefined when no try was answered. */
  async ask<Reply>(request: CanRequest<Reply>, call: Call): Promise<Reply | undefined> {
    const { retries, wire } = this.options;
    while (this.#isBusy) await this.#wakeup.wait(Infinity, call.signal);
    this.#isBusy = true;
    try {
      if (this.#repliesOwed > 0)
        await this.#wakeup.wait(this.#owedUntil - now(), call.signal, new Deadline());
      this.#request = request;
      this.#repliesOwed = 0;
      if (call.priority === "scan") return (await this.#try(request, call)) as Reply | undefined;
      for (let tries = 0; tries <= (request.repeatable ? retries : 0); tries++) {
        if (tries > 0) wire.counters.retries++;
        const reply = await this.#try(request, call);
        if (reply !== undefined) return reply as Reply;
        wire.missed(request.frame);
      }
      return undefined;
    } finally {
      this.#isBusy = false;
      this.#wakeup.notify();
    }
  }

  hear(frame: CanFrame): void {
    const reply = this.#repliesOwed > 0 ? this.#request?.match(frame) : undefined;
    if (reply === undefined) return;
    this.#pending?.resolve(reply);
    if (--this.#repliesOwed === 0) this.#wakeup.notify();
  }

  fail(error: MotionError): void {
    this.#pending?.reject(error);
    this.#repliesOwed = 0;
    this.#wakeup.notify();
  }

  async #try({ frame, prelude, workMs = 0 }: CanRequest<unknown>, call: Call): Promise<unknown> {
    const { send, frameMs, timeoutMs } = this.options;
    if (prelude) await send(prelude, false, call);
    await send(frame, true, call);
    const waitMs = 2 * frameMs() + workMs + timeoutMs * (call.priority === "scan" ? SCAN_TIMEOUT_SHARE : 1);
    const pending = (this.#pending = new Pending(call));
    const timer = new Deadline();
    timer.start(waitMs, () => pending.resolve(undefined));
    this.#repliesOwed++;
    this.#owedUntil = now() + waitMs + timeoutMs;
    try {
      return await pending.promise;
    } finally {
      this.#pending = undefined;
      timer.cancel();
    }
  }
}
