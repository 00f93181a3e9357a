/** The error of cancelled work. No user sees it, so one shared object saves the cost of stack traces. */
export const CANCELLED = new Error("The call was cancelled.");

/** The side of a `Canceller` that is given to the work. */
export type CancelSignal = Omit<Canceller, "cancel">;

/**
 * Tells work that it is no longer wanted. Every move needs several cancellers, so this is no `AbortController`: Node.js
 * 20 gives each controller a hidden class of its own, which costs time and scatters V8's old generation.
 */
export class Canceller {
  #isCancelled = false;
  #listeners: readonly (() => void)[] = [];

  /** The canceller is cancelled when any of its parents is. */
  constructor(...parents: (CancelSignal | undefined)[]) {
    for (const parent of parents) parent?.onCancel(() => this.cancel());
  }

  get isCancelled(): boolean {
    return this.#isCancelled;
  }

  throwIfCancelled(): void {
    if (this.#isCancelled) throw CANCELLED;
  }

  /** The listener is called once: at the cancellation, or now if that has happened already. */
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
    // One listener may remove a later listener.
    for (const listener of this.#listeners) if (this.#listeners.includes(listener)) listener();
    this.#listeners = [];
  }
}
