import { type Edge, inverted, Level, type Signal } from "../../axis/inputs/signal";
import type { CancelSignal } from "../../common/cancellation";
import { Deadline } from "../../common/deadline";
import { invalid } from "../../common/errors";
import { parseInputName } from "../../common/input-name";
import { laggedAt, lastLagMs } from "../../common/lag";
import { quote } from "../../common/names";
import { t } from "../../common/text";
import { now, Timer, Wakeup } from "../../common/time";

/** The assumed travel time of a message, through a driver and the nodes before the input. */
const MESSAGE_MS = 5;
/** Messages that have waited for a busy host are passed on within this time. */
const BACKLOG_MS = 50;
const REFRESH_MS = 5000;
/** An input that nothing has watched for this long may have changed. */
export const UNWATCHED_MS = 250;

export interface SourceOptions {
  readonly name: string;
  /** The id of the node that provides the input. The id identifies the source after a deploy. */
  readonly owner: string;
  /** Whether the input is a drive's terminal, which the axis's status shows already. */
  readonly isTerminal?: boolean;
  readonly invert?: boolean;
  readonly staleMs?: number | null;
  /** Only a polled input has this. The source counts who waits, and never has two fast polls active at once. */
  readonly pollFast?: Signal["pollFast"];
  /** Only a simulated input that can be switched by hand has this. */
  readonly simulate?: (level: boolean) => void;
}

/** What gives an input its value. Null means unknown. */
export class InputSource {
  /** Whether the source's node has been closed, and may come back when the deploy is over. */
  isParked = false;
  /** Whether the value has come in a retained message, and so may be old. */
  isRetained = false;
  readonly #level = new Level();
  #setAt = 0;
  readonly #stale = new Deadline();
  /** Runs while the source is parked and still keeps its value. */
  readonly #lapse = new Timer();
  #lapsesAt = Infinity;
  readonly #sampled = new Wakeup();
  /** How many callers want fast polls. They go on waiting through a deploy of the source's node. */
  #fastPolls = 0;
  #endFastPolls: (() => void) | undefined;

  constructor(
    public options: SourceOptions,
    private readonly onChange: () => void,
  ) {}

  get value(): boolean | null {
    const { value } = this.#level;
    return value === null ? null : value !== (this.options.invert ?? false);
  }

  edgeTo(value: boolean): Edge | undefined {
    return this.#level.edgeTo(value !== (this.options.invert ?? false));
  }

  /** A polled source gives `since`, the earliest time at which the level may have been read. */
  set(level: boolean | null, since?: number): void {
    const hasChanged =
      since === undefined ? this.#level.announce(level, sentAt()) : this.#level.sample(level, since);
    this.#setAt = now();
    this.#watch();
    this.#sampled.notify();
    if (hasChanged) this.onChange();
  }

  pollFast(): () => void {
    this.#fastPolls++;
    this.#syncFastPolls();
    return () => {
      this.#fastPolls--;
      this.#syncFastPolls();
    };
  }

  /** Waits for a fresh value. If the node gives none for `REFRESH_MS`, as in a deploy, the old value is used. */
  async refresh(signal: CancelSignal | undefined): Promise<void> {
    const askedAt = now();
    const endFastPolls = this.pollFast();
    try {
      while (
        this.value !== null &&
        this.#level.since < askedAt &&
        (await this.#sampled.wait(REFRESH_MS, signal))
      );
    } finally {
      endFastPolls();
    }
  }

  /** Notes that the node is closed. Unless the node is back soon, the input is unknown until it is set again. */
  park(): void {
    this.isParked = true;
    if (this.#lapse.pending) return;
    this.#lapsesAt = now() + UNWATCHED_MS;
    this.#lapse.start(UNWATCHED_MS, () => this.set(null));
  }

  revive(options: SourceOptions): void {
    // A busy host runs its timers late.
    if (this.#lapse.pending && now() >= this.#lapsesAt) this.set(null);
    this.#lapse.cancel();
    this.isParked = false;
    this.options = options;
    this.#watch();
    this.#syncFastPolls();
  }

  #syncFastPolls(): void {
    this.#endFastPolls?.();
    this.#endFastPolls = this.#fastPolls > 0 ? this.options.pollFast?.() : undefined;
  }

  #watch(): void {
    const { staleMs } = this.options;
    if (!staleMs || this.#level.value === null) this.#stale.cancel();
    else this.#stale.start(this.#setAt + staleMs - now(), () => this.set(null));
  }
}

/** The earliest time at which a message that arrives now may have been sent. */
function sentAt(): number {
  return (laggedAt() > now() - BACKLOG_MS ? laggedAt() - lastLagMs() : now()) - MESSAGE_MS;
}

/** The inputs of a machine, by name in any letter case. Each change is reported at once, so that none is missed. */
export class Inputs {
  /** An input with more than one source is unknown, because either source could be the wrong one. */
  readonly #sources = new Map<string, InputSource[]>();

  /** The commands that wait for an input. */
  readonly #listeners = new Set<() => void>();

  constructor(private readonly onChange: (name: string) => void) {}

  /** The names of the inputs that are not terminals. */
  get names(): string[] {
    return [...this.#sources.values()].flatMap(([first]) =>
      first && !first.options.isTerminal ? first.options.name : [],
    );
  }

  get isAwaited(): boolean {
    return this.#listeners.size > 0;
  }

  /** The names of the inputs that can be switched by hand. */
  get simulated(): string[] {
    return this.names.filter((name) => this.sourcesOf(name)[0]?.options.simulate);
  }

  /** The first source in the list had the name first, and so owns it. */
  sourcesOf(name: string): readonly InputSource[] {
    return this.#sources.get(name.toLowerCase()) ?? [];
  }

  levelOf(name: string): boolean | null {
    const [source, rival] = this.sourcesOf(name);
    return rival ? null : (source?.value ?? null);
  }

  /** The signal follows the name, whichever source has that name. Undefined if the name has never had a source. */
  signalOf(name: string): Signal | undefined {
    if (!this.#sources.has(name.toLowerCase())) return undefined;
    const [source] = this.sourcesOf(name);
    return {
      value: () => this.levelOf(name),
      edgeTo: (value) => this.sourcesOf(name)[0]?.edgeTo(value),
      listeners: this.#listeners,
      pollFast: () => source?.pollFast() ?? (() => undefined),
      refresh: source?.options.pollFast && ((signal) => source.refresh(signal)),
    };
  }

  /** Like `signalOf`, for a name that may have a `!` before it. */
  named(text: string): Signal | undefined {
    const { name, isInverted } = parseInputName(text);
    const signal = this.signalOf(name);
    return signal && isInverted ? inverted(signal) : signal;
  }

  /** Switches a simulated input by hand. */
  simulate(name: unknown, level: unknown): void {
    const simulate = this.sourcesOf(String(name))[0]?.options.simulate;
    if (!simulate || typeof level !== "boolean")
      throw invalid(t`The input ${quote(name)} cannot be switched by hand.`);
    simulate(level);
  }

  /** A node that is deployed anew gets its old source, with its value. */
  claim(options: SourceOptions): InputSource {
    const others = this.sourcesOf(options.name);
    const own = others.find((each) => each.isParked && each.options.owner === options.owner);
    const source = own ?? new InputSource(options, () => this.#tell(options.name));
    source.revive(options);
    this.#sources.set(
      options.name.toLowerCase(),
      own ? [...others] : [...others.filter(({ isParked }) => !isParked), source],
    );
    this.#tell(options.name);
    return source;
  }

  /** Drops the given source, or else every source whose node has not come back. */
  drop(source?: InputSource): void {
    source?.park();
    for (const [key, sources] of this.#sources) {
      const gone = sources.filter((each) => (source ? each === source : each.isParked));
      this.#sources.set(
        key,
        sources.filter((each) => !gone.includes(each)),
      );
      if (gone[0]) this.#tell(gone[0].options.name);
    }
  }

  #tell(name: string): void {
    this.onChange(name);
    for (const listener of this.#listeners) listener();
  }
}
