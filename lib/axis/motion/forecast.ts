/** After a reading that came too early the delay grows by this, and by twice as much for each further move in a row. */
const STEP_MS = 1;
const FIRST_DELAY_MS = 3;
const LONGEST_DELAY_MS = 100;
/** What is left of the delay after a move that had ended by the timed reading, or even by one before it. */
const KEPT = { inTime: 0.99, tooLate: 0.5 };

export type Verdict = "tooEarly" | keyof typeof KEPT;

/**
 * Learns by how much the moves of a drive end later than their speed and ramps say. A reading that is too early costs
 * a whole exchange, and a late one only its lateness, so the delay settles where few are too early.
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
