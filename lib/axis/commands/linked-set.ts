interface Link<Item> {
  readonly item: Item;
  previous: Link<Item> | undefined;
  next: Link<Item> | undefined;
}

/** A set in order of arrival. Unlike `Set`, it finds the first item, and the item after any other, in constant time. */
export class LinkedSet<Item> {
  readonly #links = new Map<Item, Link<Item>>();
  #first: Link<Item> | undefined;
  #last: Link<Item> | undefined;

  get first(): Item | undefined {
    return this.#first?.item;
  }

  has(item: Item): boolean {
    return this.#links.has(item);
  }

  after(item: Item): Item | undefined {
    return this.#links.get(item)?.next?.item;
  }

  /** The item must not be in the set yet. */
  add(item: Item): void {
    const link: Link<Item> = { item, previous: this.#last, next: undefined };
    if (this.#last) this.#last.next = link;
    else this.#first = link;
    this.#last = link;
    this.#links.set(item, link);
  }

  delete(item: Item): void {
    const link = this.#links.get(item);
    if (!link) return;
    const { previous, next } = link;
    if (previous) previous.next = next;
    else this.#first = next;
    if (next) next.previous = previous;
    else this.#last = previous;
    this.#links.delete(item);
  }
}
