import type { Command } from "../common/arguments";
import { now, Timer } from "../common/time";

const DEFAULT_HOLD_MS = 500;
/** On a slow line, the reads before a first jog can take longer than its hold. */
const LATEST_START_MS = 1000;

function holdMsOf({ values }: Command): number {
  return typeof values.holdMs === "number" ? values.holdMs : DEFAULT_HOLD_MS;
}

/** The button behind a stream of jogs: it counts as held for `holdMs` after each. */
export class JogHold {
  readonly #timer = new Timer();
  #heldUntil = -Infinity;
  #latched = false;

  constructor(private readonly onExpiry: () => void) {}

  get isRunning(): boolean {
    return this.#timer.pending;
  }

  /** Whether the button came up so long ago that a jog which has had to wait must not start any more. */
  get isStale(): boolean {
    return now() > this.#heldUntil + LATEST_START_MS;
  }

  /** Notes a jog as it comes. False while the button has stayed down since a stop. */
  press(jog: Command): boolean {
    this.#latched &&= now() < this.#heldUntil;
    this.#heldUntil = now() + holdMsOf(jog);
    return !this.#latched;
  }

  /** The drive is jogging. Unless this is called again in time, the hold expires. */
  renew(jog: Command): void {
    this.#heldUntil = now() + holdMsOf(jog);
    this.#timer.start(holdMsOf(jog), this.onExpiry);
  }

  /** The jog is no longer the motion in hand. */
  end(): void {
    this.#timer.cancel();
  }

  /** A button that is down now must come up before it moves the axis again. */
  latch(): void {
    this.#latched = true;
  }

  release(): void {
    this.#latched = false;
  }
}
