import { isDeepStrictEqual } from "node:util";
import { laggedAt, lastLagMs } from "../../common/lag";
import { now, Timer } from "../../common/time";
import type { Job } from "../commands/job";
import type { AxisMemory } from "../memory";

export const DEFAULT_HOLD_MS = 500;
/** On a slow line, the reads before a first jog can take longer than the jog's `holdMs`. */
const LATEST_START_MS = 1000;
/** Messages that have piled up during a lag are read within this time after the lag. */
const BACKLOG_MS = 250;

export function holdMsOf({ command: { values } }: Job): number {
  return typeof values.holdMs === "number" ? values.holdMs : DEFAULT_HOLD_MS;
}

/** The button behind a stream of jogs. The button counts as pressed for `holdMs` after each jog. */
export class JogHold {
  readonly #timer = new Timer();
  #heldUntil: number;
  #expiresAt = -Infinity;
  #latched: boolean;
  #running: Job | undefined;

  /** The `holdMs` of the last jog, or 0 after a release. */
  #holdMs: number;

  constructor(
    private readonly memory: Pick<AxisMemory, "jogHoldMs">,
    private readonly onExpiry: () => void,
    private readonly onShortened?: () => void,
  ) {
    this.#holdMs = memory.jogHoldMs;
    this.#heldUntil = now() + this.#holdMs;
    this.#latched = this.#holdMs > 0;
  }

  get isRunning(): boolean {
    return this.#running !== undefined;
  }

  /** How long the running jog goes on unless it is repeated. */
  get remainingMs(): number {
    return Math.max(0, this.#expiresAt - now());
  }

  /** Whether the button was released so long ago that a jog that had to wait must not start any more. */
  get isStale(): boolean {
    return now() > this.#heldUntil + LATEST_START_MS;
  }

  /** Notes a jog as it arrives. Returns false if the button has stayed pressed since a stop. */
  press(jog: Job): boolean {
    const holdMs = (this.#holdMs = holdMsOf(jog));
    this.#latched &&= now() < this.#heldUntil;
    // After a lag, the jog may have waited in a socket since long before the button was released.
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

  /** Notes that the drive is jogging. The jog expires unless this is called again within `holdMs`. */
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

  /** A button that is pressed now must be released before it moves the axis again. */
  latch(): void {
    this.#latched = true;
  }

  /** Notes a jog that a lock or a pause has refused. Its button must not start the axis when the lock or pause ends. */
  refuse(jog: Job): void {
    this.press(jog);
    this.latch();
  }

  release(): void {
    this.#latched = false;
    this.#holdMs = 0;
  }

  /** A button that is pressed as the node closes must not start the axis when the node is back. */
  close(): void {
    this.memory.jogHoldMs = now() < this.#heldUntil ? this.#holdMs : 0;
  }
}
