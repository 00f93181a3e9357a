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

export const STILL_MS = 100;
const HUNTING_MS = 500;

/**
 * Tells rest from the positions, because the speed feedback is too coarse. A servo is at rest when it has
 * kept within a count for a moment, or has hunted within its tolerance for a good while.
 */
export class Stillness {
  isStill = false;
  readonly #tight = new Band(1);
  readonly #loose: Band;

  constructor(toleranceSteps: number) {
    this.#loose = new Band(toleranceSteps);
  }

  see(position: number, time: number): void {
    const tightMs = this.#tight.see(position, time);
    this.isStill = this.#loose.see(position, time) >= HUNTING_MS || tightMs >= STILL_MS;
  }

  /** Only what comes from now on counts. */
  restart(): void {
    this.isStill = false;
    this.#tight.restart(NaN, 0);
    this.#loose.restart(NaN, 0);
  }
}
