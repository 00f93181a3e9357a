/** Who or what has caused something. Each source of commands is one object, whose identity marks its commands. */
export interface Source {
  readonly kind: "node" | "step" | "cycle" | ByHand | "axis" | "input" | "output" | "host";
  readonly name: string;
}

type ByHand = "panel" | "sidebar" | "button";

/** Whether an operator has pressed something. Such a command acts now or never. */
export function isByHand({ kind }: Source): boolean {
  return kind === "panel" || kind === "sidebar" || kind === "button";
}

/** `time` is by the wall clock. */
export type EventOf<Fact> = Fact & { readonly time: number; readonly source: Source };

/** Tells its listeners of each event at once, in the order in which the listeners were added. */
export class EventStream<Fact extends { readonly kind: string }> {
  readonly #listeners = new Set<(event: EventOf<Fact>) => void>();

  /** Gives the function that ends the listening. */
  listen(listener: (event: EventOf<Fact>) => void): () => void {
    this.#listeners.add(listener);
    return () => this.#listeners.delete(listener);
  }

  emit(fact: Fact, source: Source): void {
    this.pass({ time: Date.now(), source, ...fact });
  }

  /** Passes an event of another stream on. */
  pass(event: EventOf<Fact>): void {
    for (const listener of this.#listeners) listener(event);
  }
}
