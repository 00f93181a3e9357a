/** After a reading that came too early, the delay grows by this step. The step doubles for each such move in a row. */
const STEP_MS = 1;
const FIRST_DELAY_MS = 3;
const LONGEST_DELAY_MS = 100;
/** The share of the delay that is kept if a move had ended by the timed reading, or even by an earlier reading. */
const KEPT = { inTime: 0.99, tooLate: 0.5 };

export type Verdict = "tooEarly" | keyof typeof KEPT;

/**
 * Learns how much later a drive's moves end than their speed and ramps predict. An early reading costs a whole
 * exchange, and a late reading costs only its lateness, so the delay settles where few readings are early.
 */
export class Forecast {
  delayMs = FIRST_DELAY_MS;
  #stepMs = STEP_MS;

  learn(verdict: Verdict): void {
    const delayMs = verdict === "tooEarly" ? this.delayMs + this.#stepMs : this.delayMs * KEPT[verdict];
    this.delayMs = Math.min(delayMs, LONGEST_DELAY_MS);
    this.#stepMs = verdict === "tooEarly" ? Math.min(2 * this.#stepMs, LONGEST_DELAY_MS) : STEP_MS;
  }
}
