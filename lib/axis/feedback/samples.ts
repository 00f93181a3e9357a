/** A count, which the drive had at some time from `since` to `by`. */
export interface Sample {
  readonly count: number;
  readonly speed: number | null;
  readonly since: number;
  readonly by: number;
}

/** Enough to reach back to before a motion was planned. */
const KEPT = 32;
const FIELDS = 4;

/** The last counts of an axis. Every reading adds one and few are ever looked at, so they are kept as bare numbers in a ring. */
export class Samples {
  /** Each is shown every new one. */
  readonly listeners = new Set<(sample: Sample) => void>();
  readonly #ring = new Float64Array(KEPT * FIELDS);
  #added = 0;

  /** The oldest first. */
  list(): Sample[] {
    const length = Math.min(this.#added, KEPT);
    return Array.from({ length }, (_, index) => {
      const start = startOf(this.#added - length + index);
      const [count = NaN, speed = NaN, since = NaN, by = NaN] = this.#ring.subarray(start);
      return { count, speed: Number.isNaN(speed) ? null : speed, since, by };
    });
  }

  add(sample: Sample): void {
    const { count, speed, since, by } = sample;
    this.#ring.set([count, speed ?? NaN, since, by], startOf(this.#added++));
    for (const listener of this.listeners) listener(sample);
  }

  clear(): void {
    this.#added = 0;
  }
}

function startOf(index: number): number {
  return (index % KEPT) * FIELDS;
}
