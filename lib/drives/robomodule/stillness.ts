import type { RoboSettings } from "./settings";

/** For how long a position has stayed within a band. */
class Band {
  #centre = NaN;
  #since = 0;

  constructor(private readonly halfWidth: number) {}

  see(position: number, time: number): number {
    if (!(Math.abs(position - this.#centre) <= this.halfWidth)) this.restart(position, time);
    return time - this.#since;
  }

  restart(position: number, time: number): void {
    this.#centre = position;
    this.#since = time;
  }
}

/** The time that shows rest, if the motor has not been seen to move. */
const FIRST_LOOK_MS = 100;
const HUNTING_MS = 500;
/** A motor that has gone so far has surely left the tight band. */
const TELLING_COUNTS = 3;

/**
 * Tells rest from the positions, because the speed feedback is too coarse. A servo is at rest when it has
 * kept within a count for `settleMs`, or has hunted within its tolerance for a good while.
 */
export class Stillness {
  isStill = false;
  /** How long a series of positions must be to tell rest from motion. */
  readonly firstLookMs: number;
  readonly #tight = new Band(1);
  readonly #loose: Band;
  readonly #settleMs: number;
  /** How long the last speed takes to show in the count. A shorter `settleMs` would take a slow motion for rest. */
  #crawlMs = 0;
  /** Missing once the motor has been seen to move, or has been told to. */
  #firstLook: { position?: number } | undefined = {};

  constructor({ toleranceSteps, settleMs }: Pick<RoboSettings, "toleranceSteps" | "settleMs">) {
    this.#loose = new Band(toleranceSteps);
    // One position says nothing about rest.
    this.#settleMs = Math.max(settleMs, 1);
    this.firstLookMs = Math.min(this.#settleMs, FIRST_LOOK_MS);
  }

  see(position: number, time: number): void {
    if (this.#firstLook && Math.abs(position - (this.#firstLook.position ??= position)) > 1)
      this.#firstLook = undefined;
    const neededMs = this.#firstLook ? this.firstLookMs : Math.max(this.#settleMs, this.#crawlMs);
    const tightMs = this.#tight.see(position, time);
    this.isStill = this.#loose.see(position, time) >= Math.max(HUNTING_MS, neededMs) || tightMs >= neededMs;
  }

  /** In counts per second. Infinite in a mode that has no speed. */
  expectSpeed(speed: number): void {
    this.#crawlMs = Math.min((1000 * TELLING_COUNTS) / speed, FIRST_LOOK_MS);
  }

  /** The motor has been told to move or to stop, so only later positions count. */
  restart(): void {
    this.isStill = false;
    this.#firstLook = undefined;
    this.#tight.restart(NaN, 0);
    this.#loose.restart(NaN, 0);
  }

  /** The series of positions has been broken. */
  forget(): void {
    this.restart();
    this.#firstLook = {};
  }
}
