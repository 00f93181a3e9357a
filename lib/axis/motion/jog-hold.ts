import { isDeepStrictEqual } from "node:util";
import { laggedAt, lastLagMs } from "../../common/lag";
import { now, Timer } from "../../common/time";
import type { Job } from "../commands/job";

const DEFAULT_HOLD_MS = 500;
/** On a slow line, the reads before a first jog can take longer than its hold. */
const LATEST_START_MS = 1000;
/** What has piled up during a lag has been read by this long after it. */
const BACKLOG_MS = 250;

export function holdMsOf({ command: { values } }: Job): number {
  return typeof values.holdMs === "number" ? values.holdMs : DEFAULT_HOLD_MS;
}

/** The button behind a stream of jogs: it counts as held for `holdMs` after each. */
export class JogHold {
  readonly #timer = new Timer();
  #heldUntil = -Infinity;
  #expiresAt = -Infinity;
  #latched = false;
  #running: Job | undefined;

  constructor(
    private readonly onExpiry: () => void,
    private readonly onShortened?: () => void,
  ) {}

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** For how long the jog that is running goes on unless it is repeated. */
  get remainingMs(): number {
    return Math.max(0, this.#expiresAt - now());
  }

  /** Whether the button came up so long ago that a jog which has had to wait must not start any more. */
  get isStale(): boolean {
    return now() > this.#heldUntil + LATEST_START_MS;
  }

  /** Notes a jog as it comes. False while the button has stayed down since a stop. */
  press(jog: Job): boolean {
    const holdMs = holdMsOf(jog);
    this.#latched &&= now() < this.#heldUntil;
    // It may have waited in a socket since long before the button came up.
    this.#latched ||= now() - laggedAt() < BACKLOG_MS && lastLagMs() > holdMs + LATEST_START_MS;
    this.#heldUntil = now() + holdMs;
    return !this.#latched;
  }

  /** Whether the drive does this jog already, for the same sender, so that nothing has to be sent. */
  repeats({ command, origin }: Job): boolean {
    const running = this.#running;
    if (running?.origin.source !== origin.source || running.command.name !== command.name) return false;
    return isDeepStrictEqual({ ...command.values, holdMs: 0 }, { ...running.command.values, holdMs: 0 });
  }

  /** The drive is jogging. Unless this is called again in time, the hold expires. */
  renew(jog: Job): void {
    if (this.#running && holdMsOf(jog) < holdMsOf(this.#running)) this.onShortened?.();
    this.#heldUntil = this.#expiresAt = now() + holdMsOf(jog);
    this.#running = jog;
    this.#timer.start(holdMsOf(jog), this.onExpiry);
  }

  /** The jog has been stopped or replaced. */
  end(): void {
    this.#running = undefined;
    this.#timer.cancel();
  }

  /** A button that is down now must come up before it moves the axis again. */
  latch(): void {
    this.#latched = true;
  }

  /** A jog has been refused for a lock or a pause. When that ends, its button must not start the axis. */
  refuse(jog: Job): void {
    this.press(jog);
    this.latch();
  }

  release(): void {
    this.#latched = false;
  }
}
