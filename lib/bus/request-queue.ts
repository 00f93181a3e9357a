import { type Call, PRIORITIES, type Priority } from "../common/call";
import { CANCELLED, type CancelSignal } from "../common/cancellation";

/** A caller's wait for the bus. It ends once: with a result, with an error, or when its call is cancelled. */
export class Pending<Result> {
  readonly promise: Promise<Result>;
  readonly priority: Priority;
  #resolve!: (result: Result) => void;
  #reject!: (error: unknown) => void;
  #ended = false;
  readonly #signal: CancelSignal | undefined;
  readonly #onCancel = (): void => {
    this.reject(CANCELLED);
  };

  constructor({ priority, signal }: Call) {
    this.priority = priority;
    this.#signal = signal;
    this.promise = new Promise((resolve, reject) => {
      this.#resolve = resolve;
      this.#reject = reject;
    });
    signal?.onCancel(this.#onCancel);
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
    this.#signal?.offCancel(this.#onCancel);
  }
}

interface Queued {
  readonly pending: Pick<Pending<never>, "priority" | "ended" | "reject">;
}

/** After this many other requests, a poll or a scan goes ahead of `follow`, so that a full line starves neither. */
const MAX_PASSES: Partial<Record<Priority, number>> = { poll: 3, scan: 4 };
/** After this many, any request goes ahead of the commands. Only stops, and starts that belong together, never wait. */
const MAX_PASSES_OF_ALL = 8;

interface Lane<Request> {
  readonly requests: Request[];
  readonly maxPasses: number;
  passes: number;
}

/** Orders the requests for a bus by priority, then by arrival. Aborted requests are removed. */
export class RequestQueue<Request extends Queued> {
  readonly #lanes = PRIORITIES.map((priority): Lane<Request> => ({
    requests: [],
    maxPasses: MAX_PASSES[priority] ?? Infinity,
    passes: 0,
  }));
  /** The lanes in the order in which they are served now. */
  #order = this.#lanes;

  add(request: Request, isFirst = false): void {
    const { requests } = this.#laneOf(request);
    if (isFirst) requests.unshift(request);
    else requests.push(request);
  }

  /** The request has had its turn. */
  take(request: Request): void {
    const own = this.#laneOf(request);
    const index = own.requests.indexOf(request);
    if (index >= 0) own.requests.splice(index, 1);
    for (const lane of this.#lanes)
      lane.passes = lane === own || lane.requests.length === 0 ? 0 : lane.passes + 1;
    const waiting = this.#lanes.filter(
      ({ passes, maxPasses }) => passes >= Math.min(maxPasses, MAX_PASSES_OF_ALL),
    );
    this.#order = this.#lanes;
    if (waiting.length === 0) return;
    const starved = waiting
      .filter(({ passes }) => passes >= MAX_PASSES_OF_ALL)
      .sort((a, b) => b.passes - a.passes);
    this.#order = this.#lanes
      .toSpliced(PRIORITIES.indexOf("follow"), 0, ...waiting)
      .toSpliced(PRIORITIES.indexOf("command"), 0, ...starved);
  }

  /** The first request that is ready by `time`, or else the soonest, so that the caller knows how long to wait. */
  next(time: number, readyAt: (request: Request) => number): Request | undefined {
    let soonest: Request | undefined;
    for (const { requests } of this.#order) {
      for (let index = 0, request; (request = requests[index]); index++) {
        if (request.pending.ended) requests.splice(index--, 1);
        else if (readyAt(request) <= time) return request;
        else if (!soonest || readyAt(request) < readyAt(soonest)) soonest = request;
      }
    }
    return soonest;
  }

  /** The requests of one priority, in order. Some may have ended. */
  waiting(priority: Priority): readonly Request[] {
    return this.#lanes[PRIORITIES.indexOf(priority)]?.requests ?? [];
  }

  rejectAll(error: Error): void {
    for (const { requests } of this.#lanes)
      for (const { pending } of requests.splice(0)) pending.reject(error);
  }

  #laneOf({ pending }: Request): Lane<Request> {
    return this.#lanes[PRIORITIES.indexOf(pending.priority)] as Lane<Request>;
  }
}
