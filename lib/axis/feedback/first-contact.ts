import type { Reading } from "../drive";

/** Notices a motor that is already moving when its node first reads the drive. */
export class FirstContact {
  #first: Reading | undefined;
  #isOver = false;

  constructor(private readonly onMoving: () => void) {}

  see(reading: Reading, toleranceSteps: number): void {
    if (this.#isOver) return;
    this.#first ??= reading;
    // A servo that hunts around its target also counts as moving, at first.
    const distance = Math.abs((reading.count ?? 0) - (this.#first.count ?? 0));
    const isSure = toleranceSteps === 0 || distance > 2 * toleranceSteps;
    this.#isOver = isSure || !reading.moving;
    if (isSure && reading.moving) this.onMoving();
  }

  /** The node has taken charge of the motor. */
  end(): void {
    this.#isOver = true;
  }
}
