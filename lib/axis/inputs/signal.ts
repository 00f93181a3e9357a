import type { CancelSignal } from "../../common/cancellation";
import { now } from "../../common/time";
import { nextOrder } from "../commands/origin";

/** A change between on and off. It has happened at some time from `after` to `by`. */
export interface Edge {
  /** From `nextOrder`, as it became known. */
  readonly order: number;
  readonly after: number;
  readonly by: number;
}

/** An input, for those who wait for it. */
export interface Signal {
  /** Null is unknown. */
  readonly value: () => boolean | null;
  /** The last change to that value. */
  readonly edgeTo: (value: boolean) => Edge | undefined;
  /** Each is called whenever it may have changed. */
  readonly listeners: Set<() => void>;
  /** Has it read as fast as its line allows, if it is polled. Gives the function that ends that. */
  readonly pollFast: () => () => void;
  /** Only for one that something else polls. Resolves when it has been read afresh, or is unknown. */
  readonly refresh?: (signal: CancelSignal | undefined) => Promise<void>;
}

/** A value that is on, off or unknown, and when it has changed. */
export class Level {
  value: boolean | null = null;
  /** The earliest time at which it was last looked at. */
  since = 0;
  #rising: Edge | undefined;
  #falling: Edge | undefined;

  /** The last change to that value. */
  edgeTo(value: boolean): Edge | undefined {
    return value ? this.#rising : this.#falling;
  }

  /** It has been looked at, no earlier than `since`. True if it has changed. */
  sample(value: boolean | null, since: number): boolean {
    const hasChanged = this.announce(value, this.since);
    this.since = since;
    return hasChanged;
  }

  /** The same for a source that tells of its changes: if this is one, it has happened after that time. */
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
