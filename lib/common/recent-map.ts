const BATCHES = 5;

/**
 * A map that keeps at least the `size` keys that were set last. It forgets a batch at a time, because one `Map` that
 * loses its oldest entry for each new one takes three times the room, and has to search past the holes for that entry.
 */
export class RecentMap<Key, Value> {
  #newest = new Map<Key, Value>();
  /** The newest first. A key is in one of them at most. */
  #batches = [this.#newest];

  constructor(private readonly size: number) {}

  get(key: Key): Value | undefined {
    return this.#batches.find((batch) => batch.has(key))?.get(key);
  }

  set(key: Key, value: Value): void {
    this.delete(key);
    this.#newest.set(key, value);
    if (this.#newest.size >= this.size / BATCHES) this.#beginBatch();
  }

  delete(key: Key): void {
    for (const batch of this.#batches) batch.delete(key);
  }

  /** Older batches lose the keys that are set again, so it is their entries that count. */
  #beginBatch(): void {
    const before = this.#batches.filter(({ size }) => size > 0);
    this.#newest = new Map();
    this.#batches = [this.#newest];
    let kept = 0;
    for (const batch of before) {
      if (kept < this.size) this.#batches.push(batch);
      kept += batch.size;
    }
  }
}
