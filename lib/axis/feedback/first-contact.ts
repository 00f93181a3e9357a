import type { Log } from "../../common/log";
import type { Reading } from "../drive";

/** Warns of a motor that is moving when its node first hears of it. */
export class FirstContact {
  #first: Reading | undefined;
  #isOver = false;

  constructor(private readonly log: Log) {}

  see(reading: Reading, toleranceSteps: number): void {
    if (this.#isOver) return;
    this.#first ??= reading;
    // A servo that hunts around its target also counts as moving, at first.
    const distance = Math.abs((reading.count ?? 0) - (this.#first.count ?? 0));
    const isSure = toleranceSteps === 0 || distance > 2 * toleranceSteps;
    this.#isOver = isSure || !reading.moving;
    if (!isSure || !reading.moving) return;
    this.log.warn(
      "The motor is moving, and this node has not started it: it may have run on since Node-RED last ended. Send stop to end that.",
    );
  }

  /** The node has taken charge of the motor. */
  end(): void {
    this.#isOver = true;
  }
}
