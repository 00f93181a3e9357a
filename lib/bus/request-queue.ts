import { type Call, PRIORITIES, type Priority } from "../common/call";

/** A caller's wait for the bus. It ends once: with a result, with an error, or when its call is aborted. */
export class Pending<Result> {
  readonly promise: Promise<Result>;
  readonly priority: Priority;
  #resolve!: (result: Result) => void;
  #reject!: (error: unknown) => void;
  #ended = false;
  readonly #signal: AbortSignal | undefined;
  readonly #onAbort = (): void => {
    this.reject(this.#signal?.reason);
  };

  constructor({ priority, signal }: Call) {
    this.priority = priority;
    this.#signal = signal;
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    if (signal?.aborted) this.#onAbort();
    else signal?.addEventListener("abort", this.#onAbort);
  }

  get ended(): boolean {
    return this.#ended;
  }

  resolve(result: Result): void {
    this.#end();
    this.#resolve(result);
  }

  reject(error: unknown): void {
    this.#end();
    this.#reject(error);
  }

  #end(): void {
    this.#ended = true;
    this.#signal?.removeEventListener("abort", this.#onAbort);
  }
}

interface Queued {
  readonly pending: Pick<Pending<never>, "priority" | "ended" | "reject">;
}

/** Orders what waits for a bus: by priority, then by arrival. What has been aborted drops out. */
export class RequestQueue<Request extends Queued> {
  readonly #lanes: Record<Priority, Request[]> = { stop: [], command: [], poll: [] };

  add(request: Request, isFirst = false): void {
    const lane = this.#lanes[request.pending.priority];
    if (isFirst) lane.unshift(request);
    else lane.push(request);
  }

  remove(request: Request): void {
    const lane = this.#lanes[request.pending.priority];
    const index = lane.indexOf(request);
    if (index >= 0) lane.splice(index, 1);
  }

  /**
   * The first request that is ready by `time`. When there is none, the one that is ready soonest, so that
   * the caller knows how long to wait.
   */
  next(time: number, readyAt: (request: Request) => number): Request | undefined {
    let soonest: Request | undefined;
    for (const priority of PRIORITIES) {
      const lane = this.#lanes[priority];
      for (let index = 0, request; (request = lane[index]); index++) {
        if (request.pending.ended) lane.splice(index--, 1);
        else if (readyAt(request) <= time) return request;
        else if (!soonest || readyAt(request) < readyAt(soonest)) soonest = request;
      }
    }
    return soonest;
  }

  rejectAll(error: Error): void {
    for (const priority of PRIORITIES) {
      for (const { pending } of this.#lanes[priority].splice(0)) pending.reject(error);
    }
  }
}
