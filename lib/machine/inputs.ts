import { Deadline } from "../common/deadline";
import { now } from "../common/time";
import type { InputName } from "./input-name";

export interface SourceOptions {
  readonly name: string;
  /** The id of the node that gives it, by which it is known again after a deploy. */
  readonly owner: string;
  /** Whether it is a drive's terminal, which its axis's status shows already. */
  readonly isTerminal?: boolean;
  readonly invert?: boolean;
  readonly staleMs?: number | null;
}

/** What gives an input its value. Null is unknown. */
export class InputSource {
  /** Its node has been closed, and may come back when the deploy is over. */
  isParked = false;
  #level: boolean | null = null;
  #setAt = 0;
  readonly #stale = new Deadline();

  constructor(
    public options: SourceOptions,
    private readonly onChange: () => void,
  ) {}

  get value(): boolean | null {
    return this.#level === null ? null : this.#level !== (this.options.invert ?? false);
  }

  set(level: boolean | null): void {
    const hasChanged = level !== this.#level;
    this.#level = level;
    this.#setAt = now();
    this.#watch();
    if (hasChanged) this.onChange();
  }

  park(): void {
    this.isParked = true;
    this.#stale.cancel();
  }

  revive(options: SourceOptions): void {
    this.isParked = false;
    this.options = options;
    this.#watch();
  }

  #watch(): void {
    const { staleMs } = this.options;
    if (!staleMs || this.#level === null) this.#stale.cancel();
    else this.#stale.start(this.#setAt + staleMs - now(), () => this.set(null));
  }
}

/** The inputs of a machine, by name in any letter case. Each change is told at once, so that none is missed. */
export class Inputs {
  /** A name with more than one source is unknown, because either could be the wrong one. */
  readonly #sources = new Map<string, InputSource[]>();

  constructor(private readonly onChange: () => void) {}

  /** Those that are no terminals. */
  get names(): string[] {
    return [...this.#sources.values()].flatMap(([first]) =>
      first && !first.options.isTerminal ? first.options.name : [],
    );
  }

  /** The first is the rightful one. */
  sourcesOf(name: string): readonly InputSource[] {
    return this.#sources.get(name.toLowerCase()) ?? [];
  }

  read({ name, isInverted }: InputName): boolean | null {
    const [source, rival] = this.sourcesOf(name);
    const value = rival ? null : (source?.value ?? null);
    return value === null ? null : value !== isInverted;
  }

  /** A node that is deployed anew gets its old source, with its value. */
  claim(options: SourceOptions): InputSource {
    const others = this.sourcesOf(options.name);
    const own = others.find((each) => each.isParked && each.options.owner === options.owner);
    const source = own ?? new InputSource(options, this.onChange);
    source.revive(options);
    this.#sources.set(
      options.name.toLowerCase(),
      own ? [...others] : [...others.filter(({ isParked }) => !isParked), source],
    );
    this.onChange();
    return source;
  }

  /** Drops that source, or else all whose nodes have not come back. */
  drop(source?: InputSource): void {
    source?.park();
    for (const [name, sources] of this.#sources)
      this.#sources.set(
        name,
        sources.filter((each) => (source ? each !== source : !each.isParked)),
      );
    this.onChange();
  }
}
