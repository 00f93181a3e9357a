/** What is thrown for work that has been cancelled. Nobody is shown it, so one object spares the stack traces. */
export const CANCELLED = new Error("The call was cancelled.");

/** The side of a `Canceller` that is given to the work. */
export type CancelSignal = Omit<Canceller, "cancel">;

/**
 * Tells work that it is no longer wanted. Every move needs several, so this is no `AbortController`: Node.js 20 gives
 * each of those a hidden class of its own, which costs time and scatters V8's old generation.
 */
export class Canceller {
  #isCancelled = false;
  #listeners: readonly (() => void)[] = [];

  /** It is cancelled with any of its parents. */
  constructor(...parents: (CancelSignal | undefined)[]) {
    for (const parent of parents) parent?.onCancel(() => this.cancel());
  }

  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  throwIfCancelled(): void {
    if (this.#isCancelled) throw CANCELLED;
  }

  /** The listener is called once: as it is cancelled, or now if it has been. */
  onCancel(listener: () => void): void {
    if (this.#isCancelled) listener();
    else this.#listeners = this.#listeners.concat(listener);
  }

  offCancel(listener: () => void): void {
    this.#listeners = this.#listeners.filter((other) => other !== listener);
  }

  cancel(): void {
    if (this.#isCancelled) return;
    this.#isCancelled = true;
    // One listener may take a later one off.
    for (const listener of this.#listeners) if (this.#listeners.includes(listener)) listener();
    this.#listeners = [];
  }
}
