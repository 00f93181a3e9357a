import { Deadline } from "../../common/deadline";
import { MotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { t } from "../../common/text";
import { now } from "../../common/time";

/** An adapter that has given no receipt for a frame within this time will give none. */
const RECEIPT_MS = 50;
/** Refusals that are closer together than this are logged as one. */
const QUIET_MS = 60_000;

interface Slip {
  readonly deadline: Deadline;
  readonly settle: (wasSent: boolean) => void;
}

/** Tracks an adapter's receipts. Some adapters confirm each frame, some only refuse, and some say nothing. */
export class Receipts {
  /** Whether the adapter confirms frames, so that waiting for a receipt costs little. */
  isConfirming = false;
  #refusedAt = -Infinity;
  /** The awaited receipts, in the order of their frames. */
  readonly #open = new Set<Slip>();

  constructor(private readonly options: { readonly name: string; readonly log: Log }) {}

  /** A frame has just been handed over. Resolves with false if the adapter refuses it. */
  expect(): Promise<boolean> {
    return new Promise((settle) => {
      const slip = { deadline: new Deadline(), settle };
      this.#open.add(slip);
      slip.deadline.start(RECEIPT_MS, () => this.#close(slip, true));
    });
  }

  hear(wasSent: boolean): void {
    this.isConfirming ||= wasSent;
    if (!wasSent && now() - this.#refusedAt > QUIET_MS) this.options.log.warn(this.refusal().text);
    if (!wasSent) this.#refusedAt = now();
    // Without confirmations, a refusal may be for any frame.
    for (const slip of [...this.#open].slice(0, this.isConfirming ? 1 : undefined))
      this.#close(slip, wasSent);
  }

  hasRefusedSince(time: number): boolean {
    return this.#refusedAt >= time;
  }

  refusal(): MotionError {
    return new MotionError(
      "BUS_DOWN",
      t`The adapter of bus "${this.options.name}" refuses to send frames. Its queue is full, or its channel is closed. Check the drives' power and the bitrate, and plug the adapter in again.`,
    );
  }

  clear(): void {
    this.isConfirming = false;
    for (const slip of this.#open) this.#close(slip, true);
  }

  #close(slip: Slip, wasSent: boolean): void {
    this.#open.delete(slip);
    slip.deadline.cancel();
    slip.settle(wasSent);
  }
}
