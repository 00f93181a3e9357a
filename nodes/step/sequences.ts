const MAX_REMEMBERED = 10_000;

/**
 * The messages that are on their way from one step to the next, perhaps through a delay. No axis has them, so
 * a stop of every axis would miss them, and the sequence would go on.
 */
export class Sequences {
  /** By message id, the number of stops there had been when it left its last step. */
  readonly #left = new Map<unknown, number>();
  #stops = 0;

  leave(id: unknown): void {
    this.#left.set(id, this.#stops);
    if (this.#left.size > MAX_REMEMBERED) this.#left.delete(this.#left.keys().next().value);
  }

  /** Whether a stop has come since the message left its last step. */
  isStopped(id: unknown): boolean {
    return (this.#left.get(id) ?? this.#stops) < this.#stops;
  }

  /** What is wired to an aborted output or a Catch node is a new start. */
  forget(id: unknown): void {
    this.#left.delete(id);
  }

  stopAll(): void {
    this.#stops++;
  }
}
