import type { CancelSignal } from "../../common/cancellation";
import { now } from "../../common/time";
import { nextOrder } from "../commands/origin";

/** A change between on and off, which happened at some time from `after` to `by`. */
export interface Edge {
  /** The number that `nextOrder` gave when the edge became known. */
  readonly order: number;
  readonly after: number;
  readonly by: number;
}

/** An input, for those who wait for it. */
export interface Signal {
  /** Null means unknown. */
  readonly value: () => boolean | null;
  /** The last change to that value. */
  readonly edgeTo: (value: boolean) => Edge | undefined;
  /** Each listener is called whenever the value may have changed. */
  readonly listeners: Set<() => void>;
  /** Has a polled input read as fast as its line allows. Gives the function that ends the fast polling. */
  readonly pollFast: () => () => void;
  /** Resolves when the input has been read afresh, or is unknown. Only inputs that something else polls have this. */
  readonly refresh?: (signal: CancelSignal | undefined) => Promise<void>;
}

/** A value that is on, off or unknown, and when it has changed. */
export class Level {
  value: boolean | null = null;
  /** The earliest time at which the last sample may have been taken. */
  since = 0;
  #rising: Edge | undefined;
  #falling: Edge | undefined;

  edgeTo(value: boolean): Edge | undefined {
    return value ? this.#rising : this.#falling;
  }

  /** Takes a value that was read no earlier than `since`. Returns true if the value has changed. */
  sample(value: boolean | null, since: number): boolean {
    const hasChanged = this.announce(value, this.since);
    this.since = since;
    return hasChanged;
  }

  /** Like `sample`, for a source that reports its changes. A change has happened later than `after`. */
  announce(value: boolean | null, after: number): boolean {
    const before = this.value;
    this.value = value;
    if (value === true && before === false) this.#rising = edgeAfter(after);
    if (value === false && before === true) this.#falling = edgeAfter(after);
    return value !== before;
  }
}

function edgeAfter(after: number): Edge {
  return { order: nextOrder(), after, by: now() };
}

export function inverted(signal: Signal): Signal {
  return {
    ...signal,
    value: () => (signal.value() === null ? null : !signal.value()),
    edgeTo: (value) => signal.edgeTo(!value),
  };
}
