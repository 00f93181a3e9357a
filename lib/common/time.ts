/** Milliseconds on a clock that never jumps. */
export function now(): number {
  return performance.now();
}

/** Waits, or rejects with the signal's reason as soon as it is aborted. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const abort = (): void => {
      clearTimeout(timer);
      reject(signal?.reason as Error);
    };
    const timer = setTimeout(() => {
      signal?.removeEventListener("abort", abort);
      resolve();
    }, Math.ceil(ms));
    signal?.addEventListener("abort", abort, { once: true });
  });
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

/** Waits for a promise that cannot be aborted itself, or rejects with the signal's reason. */
export function until<Result>(promise: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(signal?.reason as Error);
    if (signal?.aborted) abort();
    signal?.addEventListener("abort", abort, { once: true });
    void promise.then(resolve, reject).finally(() => signal?.removeEventListener("abort", abort));
  });
}

/** Lets waits be cut short when something has happened. */
export class Bell {
  /** No `Set`: one that has lived for a while leaves a table in V8's old generation each time that it is emptied. */
  #waits: readonly (() => void)[] = [];

  /** True when the bell has rung, false when the time is up by `timer`. */
  wait(
    ms: number,
    signal?: AbortSignal,
    timer: Pick<Timer, "start" | "cancel"> = new Timer(),
  ): Promise<boolean> {
    return new Promise((resolve, reject) => {
      signal?.throwIfAborted();
      const end = (): void => {
        timer.cancel();
        this.#waits = this.#waits.filter((other) => other !== wake);
        signal?.removeEventListener("abort", abort);
      };
      const wake = (rang = true): void => {
        end();
        resolve(rang);
      };
      const abort = (): void => {
        end();
        reject(signal?.reason as Error);
      };
      if (ms < Infinity) timer.start(ms, () => wake(false));
      this.#waits = [...this.#waits, wake];
      signal?.addEventListener("abort", abort);
    });
  }

  ring(): void {
    for (const wake of this.#waits) wake();
  }
}
