import { CANCELLED, type CancelSignal } from "./cancellation";

/** Milliseconds on a clock that never jumps. */
export function now(): number {
  return performance.now();
}

/** Waits, or rejects with `CANCELLED` as soon as the signal says so. */
export async function sleep(ms: number, signal?: CancelSignal): Promise<void> {
  await new Wakeup().wait(Math.max(ms, 1), signal);
}

/** A timer with at most one pending call: starting it again replaces the call before. */
export class Timer {
  #timeout: ReturnType<typeof setTimeout> | undefined;
  #immediate: ReturnType<typeof setImmediate> | undefined;

  get pending(): boolean {
    return (this.#timeout ?? this.#immediate) !== undefined;
  }

  /** What is due already is called in this turn of the event loop, which spares the process a wake-up. */
  start(ms: number, callback: () => void): void {
    const call = (): void => {
      this.#timeout = this.#immediate = undefined;
      callback();
    };
    this.cancel();
    if (ms > 0) this.#timeout = setTimeout(call, Math.ceil(ms));
    else this.#immediate = setImmediate(call);
  }

  cancel(): void {
    clearTimeout(this.#timeout);
    clearImmediate(this.#immediate);
    this.#timeout = this.#immediate = undefined;
  }
}

/** Waits for a promise that cannot be cancelled itself, or rejects with `CANCELLED`. */
export function until<Result>(promise: Promise<Result>, signal?: CancelSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const cancel = (): void => reject(CANCELLED);
    signal?.onCancel(cancel);
    void promise.then(resolve, reject).finally(() => signal?.offCancel(cancel));
  });
}

/** Lets waits be cut short when something has happened. */
export class Wakeup {
  /** No `Set`: one that has lived for a while leaves a table in V8's old generation each time that it is emptied. */
  #waits: readonly (() => void)[] = [];

  /** Resolves with true after `notify`, and with false when the time is up by `timer`. */
  wait(
    ms: number,
    signal?: CancelSignal,
    timer: Pick<Timer, "start" | "cancel"> = new Timer(),
  ): Promise<boolean> {
    return new Promise((resolve, reject) => {
      signal?.throwIfCancelled();
      const end = (): void => {
        timer.cancel();
        this.#waits = this.#waits.filter((other) => other !== wake);
        signal?.offCancel(cancel);
      };
      const wake = (wasNotified = true): void => {
        end();
        resolve(wasNotified);
      };
      const cancel = (): void => {
        end();
        reject(CANCELLED);
      };
      if (ms < Infinity) timer.start(ms, () => wake(false));
      this.#waits = [...this.#waits, wake];
      signal?.onCancel(cancel);
    });
  }

  notify(): void {
    for (const wake of this.#waits) wake();
  }
}
