import { STOPS_FIRST_MS } from "../../axis/supervisor";
import { EventStream } from "../../common/events";
import { shorten } from "../../common/names";
import { type Phrase, Text } from "../../common/text";
import { now, Timer } from "../../common/time";
import type { MachineEvent } from "../events";
import { describe, type Entry, type StoredEntry } from "./entry";
import type { HistoryFile } from "./file";

/** The kinds that a flow or a loose cable can cause without end. */
const NOISY = ["error", "fault", "offline", "online", "countLost", "homed", "points", "product"];
/** A burst of noisy events ends after this long without any. */
const QUIET_MS = 60_000;
/** When a burst has this many entries, events that differ only in their texts are folded too. */
const MAX_BURST = 20;
/** A repeat only raises a count, which need not be on the disk at once. */
const REPEAT_SAVE_MS = 5000;
/** The bound on the names and foreign words in a text also bounds the file. */
const MAX_WORDS_LENGTH = 200;

/** What the machine is doing when an event comes. */
export type Circumstances = Pick<Entry, "step" | "positions">;

export interface Query {
  readonly since?: number;
  readonly kinds?: readonly string[];
  /** Only the entries with a lower id than this. */
  readonly before?: number;
  readonly limit: number;
}

interface Stored {
  readonly id: number;
  entry: Entry;
}

/** The last events of a machine. Repeats are folded, so that a flood cannot push older events out. */
export class History {
  /** Tells of each event, also of one that is folded. */
  readonly events = new EventStream<{ readonly kind: "entry"; readonly entry: Entry }>();
  /** Changes with each event. */
  stamp = 0;
  /** The entries into which the next event may be folded, by what they must have in common with it. */
  readonly #burst = new Map<string, Stored>();
  #burstSize = 0;
  #isNoisy = false;
  #lastAt = -Infinity;
  readonly #saving = new Timer();
  readonly #savingCounts = new Timer();

  constructor(
    private readonly file: HistoryFile,
    /** Words a text for a flow. */
    private readonly words: (text: Phrase) => string,
  ) {}

  see(event: MachineEvent, circumstances: () => Circumstances): void {
    const told = describe(event);
    if (!told) return;
    const { time, source, axis = null } = event;
    const { kind = event.kind, code = null } = told;
    const { step, positions } = circumstances();
    const text = bounded(told.text);
    const entry = {
      ...{ time, lastTime: time, count: 1, kind, text, source: source.name },
      ...{ axis: axis ?? (source.kind === "axis" ? source.name : null), code, step, positions },
    };
    this.#store(entry);
    this.stamp++;
    this.events.emit({ kind: "entry", entry }, source);
  }

  /** The newest first. */
  list({ since = -Infinity, kinds, before = Infinity, limit }: Query): StoredEntry[] {
    return [...this.file.lines]
      .filter(
        ([id, { kind, lastTime }]) => id < before && lastTime >= since && (kinds?.includes(kind) ?? true),
      )
      .slice(-limit)
      .reverse()
      .map(([, { json }]) => JSON.parse(json) as StoredEntry);
  }

  /** An entry as a flow gets it. */
  worded(entry: Entry): Entry<string> {
    const { time, lastTime, count, kind, text, source, axis, code, step, positions } = entry;
    return {
      ...{ time, kind, text: this.words(text), source, axis, code },
      ...{ step: step === null ? null : this.words(step), positions: { ...positions }, count, lastTime },
    };
  }

  /** Begins to write what has been put off. */
  flush(): void {
    this.#saving.cancel();
    this.#savingCounts.cancel();
    void this.file.save();
  }

  #store(entry: Entry): void {
    const { kind, source, axis, code, text, time } = entry;
    const isNoisy = NOISY.includes(kind);
    const shape = JSON.stringify([kind, source, axis, code]);
    const whole = shape + JSON.stringify(text);
    const goesOn = isNoisy ? this.#isNoisy : this.#burst.has(whole);
    if (!goesOn || now() - this.#lastAt > QUIET_MS) {
      this.#burst.clear();
      this.#burstSize = 0;
    }
    [this.#isNoisy, this.#lastAt] = [isNoisy, now()];
    const first =
      this.#burst.get(whole) ?? (this.#burstSize >= MAX_BURST ? this.#burst.get(shape) : undefined);
    const stored = first ?? { id: this.file.nextId(), entry };
    if (first) first.entry = { ...first.entry, lastTime: time, count: first.entry.count + 1 };
    else this.#burst.set(whole, stored).set(shape, stored);
    if (!first) this.#burstSize++;
    this.file.set(stored.id, {
      kind,
      lastTime: time,
      json: JSON.stringify({ id: stored.id, ...stored.entry }),
    });
    // Even a new event is written a little later, so that the stops of a lock leave the host first.
    const timer = first ? this.#savingCounts : this.#saving;
    if (!timer.pending) timer.start(first ? REPEAT_SAVE_MS : STOPS_FIRST_MS, () => this.flush());
  }
}

function bounded(phrase: Phrase): Phrase {
  if (typeof phrase === "object") return new Text(phrase.key, phrase.values.map(bounded));
  // JSON has no way to write a number that is not finite.
  return typeof phrase === "number" && Number.isFinite(phrase)
    ? phrase
    : shorten(String(phrase), MAX_WORDS_LENGTH);
}
