/** A count, which the drive had at some time from `since` to `by`. */
export interface Sample {
  readonly count: number;
  readonly speed: number | null;
  readonly since: number;
  readonly by: number;
}

/** Enough to reach back to before a motion was planned. */
const KEPT = 32;

/** The last counts of an axis. */
export class Samples {
  /** Each listener is called with every new sample. */
  readonly listeners = new Set<(sample: Sample) => void>();
  /** The oldest comes first. */
  readonly list: Sample[] = [];

  add(sample: Sample): void {
    if (this.list.push(sample) > KEPT) this.list.shift();
    for (const listener of this.listeners) listener(sample);
  }
}
