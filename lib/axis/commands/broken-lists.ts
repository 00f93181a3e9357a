const MAX_LISTS = 100;

/** A command's place in a list that was split into messages. */
export interface Row {
  readonly list: string;
  readonly index: number;
}

/** The latest lists of which a move has dropped out. Their later rows would skip it, however late they come. */
export class BrokenLists {
  /** For each, the index of the first row that is missing. */
  readonly #missing = new Map<string, number>();

  add(row: Row | undefined): void {
    if (!row || this.bars(row)) return;
    this.#missing.set(row.list, row.index);
    const [oldest] = this.#missing.keys();
    if (oldest !== undefined && this.#missing.size > MAX_LISTS) this.#missing.delete(oldest);
  }

  /** A row arrives. If it is the missing one, it is being tried again. */
  see(row: Row | undefined): void {
    if (row && this.#missing.get(row.list) === row.index) this.#missing.delete(row.list);
  }

  bars(row: Row | undefined): boolean {
    return row !== undefined && row.index > (this.#missing.get(row.list) ?? Infinity);
  }
}
