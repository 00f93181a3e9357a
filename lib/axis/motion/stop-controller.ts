import { Canceller, type CancelSignal } from "../../common/cancellation";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { now } from "../../common/time";
import { type Drive, type HaltKind, HALTS, type Motion, type Reading } from "../drive";
import type { Monitor } from "../feedback/monitor";
import { STALL_TIMEOUT_MS } from "./follow";
import { FOLLOW_MS } from "./pace";
import { Progress } from "./progress";

/** A stop is repeated this often. Repeating is harmless, and a drive may acknowledge a stop without acting on it. */
const RESEND_MS = 1000;
/** The longest time that a stop may take with the drive's own ramp. */
const LONGEST_RAMP_MS = 60_000;
/** In steps per second: more than any drive is likely to have as its own speed. */
const UNKNOWN_SPEED = 50_000;

export interface Halt {
  /** Resolves when the first attempt to send the stop is over, whether or not it succeeded. */
  readonly tried: Promise<void>;
  /** Resolves when a drive with no count is seen to slow down. An inverter may need a minute more to rest. */
  readonly slowed: Promise<void>;
  /** Resolves when the axis is at rest. */
  readonly rested: Promise<Reading>;
}

interface Running extends Halt {
  readonly kind: HaltKind;
  readonly canceller: Canceller;
}

/** Tells a drive to stop, and reads the drive until the motor is at rest. */
export class StopController {
  #running: Running | undefined;
  #askedRampMs = 0;
  /** Like `#running`, but kept after the end, because a replaced halt may notice its replacement only later. */
  #latest: Running | undefined;

  constructor(
    private readonly drive: Drive,
    private readonly monitor: Monitor,
    /** Is called when a halt ends. `failure` is the reason if the axis has not been seen at rest. */
    private readonly onEnd: (failure: unknown) => void,
  ) {}

  get current(): Halt | undefined {
    return this.#running;
  }

  /** Notes a motion that is about to be sent, because its deceleration also applies to a stop. */
  expect(motion: Motion | null | undefined): void {
    if (!motion) return;
    const asked =
      ("speed" in motion ? motion.speed : null) ?? Math.min(this.drive.speedRange[1], UNKNOWN_SPEED);
    const speed = Math.max(Math.abs(asked), Math.abs(this.monitor.reading?.speed ?? 0));
    this.#askedRampMs = (1000 * speed) / (motion.ramps?.deceleration ?? Infinity);
  }

  /** Joins a halt that is under way, unless the new halt is stronger. */
  halt(kind: HaltKind): Halt {
    const before = this.#running;
    if (before && HALTS.indexOf(before.kind) >= HALTS.indexOf(kind)) return before;
    before?.canceller.cancel();

    const canceller = new Canceller();
    const release = this.monitor.suspendPolls({ changesCount: false });
    const sent = this.drive.halt(kind, { priority: "stop", signal: canceller });
    let onSlower = (): void => undefined;
    const slowed = new Promise<void>((resolve) => (onSlower = resolve));
    const running: Running = {
      kind,
      canceller,
      slowed,
      tried: sent.catch(() => undefined),
      rested: this.#complete(
        async () => {
          await sent;
          return this.#awaitRest(kind, canceller, onSlower);
        },
        canceller,
        release,
      ),
    };
    // Not every halt has a message waiting for it.
    running.rested.catch(() => undefined);
    this.#running = this.#latest = running;
    return running;
  }

  /** Stops waiting for the halt that is under way. */
  close(): void {
    this.#running?.canceller.cancel();
    this.#running = this.#latest = undefined;
  }

  async #complete(
    awaitRest: () => Promise<Reading>,
    signal: CancelSignal,
    release: () => void,
  ): Promise<Reading> {
    let failure: unknown;
    try {
      return await awaitRest();
    } catch (error) {
      if (signal.isCancelled && this.#latest) return await this.#latest.rested;
      failure = error;
      throw error;
    } finally {
      release();
      if (!signal.isCancelled) {
        this.#running = undefined;
        this.onEnd(failure);
      }
    }
  }

  async #awaitRest(kind: HaltKind, signal: CancelSignal, onSlower: () => void): Promise<Reading> {
    const { toleranceSteps, settleMs = 0 } = this.drive;
    const progress = new Progress(null, toleranceSteps);
    let sentAt = now();
    // Without a count, only a speed that falls shows that the drive obeys.
    let lowest: { readonly speed: number; readonly at: number } | undefined;
    for (;;) {
      const readAt = now();
      const reading = await this.monitor.read({ priority: "follow", signal });
      if (kind === "disable" ? !reading.enabled : !reading.moving) return reading;
      progress.see(reading, readAt);
      const speed = reading.count === null ? Math.abs(reading.speed ?? 0) : 0;
      if (lowest && speed < lowest.speed) onSlower();
      if (speed < (lowest?.speed ?? Infinity)) lowest = { speed, at: now() };
      const sinceSlowerMs = readAt - (lowest?.at ?? readAt);
      const stuckMs = reading.count !== null ? progress.stuckMs : speed > 0 ? sinceSlowerMs : 0;
      if (stuckMs > STALL_TIMEOUT_MS + settleMs || sinceSlowerMs > LONGEST_RAMP_MS + this.#askedRampMs) {
        throw new MotionError(
          "TIMEOUT",
          reading.moving
            ? t`The drive was told to stop, but still reports motion. Cut its power if need be.`
            : t`The drive has stopped, but has not released its motor. Check its enable input.`,
        );
      }
      if (now() - sentAt >= RESEND_MS + settleMs) {
        await this.drive.halt(kind, { priority: "stop", signal });
        sentAt = now();
      }
      await this.monitor.pause(readAt, FOLLOW_MS, signal);
    }
  }
}
