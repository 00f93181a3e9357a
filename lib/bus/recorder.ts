import type { CanFrame, Meaning } from "../common/frames";
import { now, Timer } from "../common/time";
import { Bus } from "./bus";
import type { Member } from "./member";
import type { RecordedFrame, Recording } from "./recording";

const MAX_ENTRIES = 200;
/** A line that babbles must not make one entry grow without end. */
const MAX_ENTRY_BYTES = 1024;
/** Recording stops when nobody has looked for this long, since a browser may leave without notice. */
const LEASE_MS = 3000;

type Tappable<Data> = Pick<
  Bus<Data, Member>,
  "counters" | "tap" | "trouble" | "wireMs" | "interpreterOf" | "senderOf"
>;

interface Entry<Data> {
  readonly time: number;
  readonly isSent: boolean;
  data: Data;
  meaning?: Meaning;
  readonly sender: string | undefined;
  isUnanswered?: boolean;
}

/** Keeps the latest frames of a bus, for as long as somebody keeps looking at them. */
export class Recorder<Data extends Buffer | CanFrame> {
  readonly #lease = new Timer();
  #all: Entry<Data>[] = [];
  /** The entries that are not routine. In `#all`, polls would push them out within a second. */
  #notable: Entry<Data>[] = [];
  #request: Entry<Data> | undefined;
  #busyMs = 0;
  #lookedAt: number | undefined;

  constructor(private readonly bus: Tappable<Data>) {}

  look(withRoutine: boolean): Recording {
    const time = now();
    const load = this.#lookedAt === undefined ? null : Math.min(1, this.#busyMs / (time - this.#lookedAt));
    this.#lookedAt = time;
    this.#busyMs = 0;
    this.bus.tap = (data, what) =>
      what === "missed" ? this.#markUnanswered(data) : this.#record(data, what === "sent");
    this.#lease.start(LEASE_MS, () => this.close());
    const frames = (withRoutine ? this.#all : this.#notable).map(show);
    return { counters: { ...this.bus.counters }, load, frames, trouble: this.bus.trouble ?? null };
  }

  close(): void {
    this.#lease.cancel();
    this.bus.tap = this.#request = this.#lookedAt = undefined;
    this.#all = [];
    this.#notable = [];
  }

  #record(data: Data, isSent: boolean): void {
    this.#busyMs += this.bus.wireMs(data);
    const entry = (isSent ? undefined : this.#continued(data)) ?? this.#add(data, isSent);
    const interpreter = this.bus.interpreterOf(data, isSent ? data : this.#request?.data);
    entry.meaning = isSent ? interpreter?.sent(data) : interpreter?.received(entry.data, this.#request?.data);
    if (isSent) this.#request = entry;

    // A reply in pieces has no meaning until its last piece, and may then turn out to be routine.
    if (this.#notable.at(-1) === entry) this.#notable.pop();
    if (!entry.meaning?.isRoutine) this.#note(entry);
  }

  /** Even a routine poll is notable if it has had no answer. */
  #markUnanswered(request: Data): void {
    const entry = this.#all.findLast(({ data }) => data === request);
    if (!entry) return;
    entry.isUnanswered = true;
    if (entry.meaning?.isRoutine) this.#note(entry);
  }

  #note(entry: Entry<Data>): void {
    if (this.#notable.push(entry) > MAX_ENTRIES) this.#notable.shift();
  }

  #add(data: Data, isSent: boolean): Entry<Data> {
    const entry = { time: Date.now(), isSent, data, sender: isSent ? this.bus.senderOf(data) : undefined };
    if (this.#all.push(entry) > MAX_ENTRIES) this.#all.shift();
    return entry;
  }

  /** On a serial line, all that comes between two requests is one entry. */
  #continued(data: Data): Entry<Data> | undefined {
    const last = this.#all.at(-1);
    if (!last || last.isSent || !Buffer.isBuffer(last.data) || !Buffer.isBuffer(data)) return undefined;
    if (last.data.length + data.length > MAX_ENTRY_BYTES) return undefined;
    last.data = Buffer.concat([last.data, data]) as Data;
    return last;
  }
}

function show({ data, meaning, ...entry }: Entry<Buffer | CanFrame>): RecordedFrame {
  const [id, bytes] = Buffer.isBuffer(data) ? [null, data] : [data.id, data.data];
  const hex = bytes
    .toString("hex")
    .toUpperCase()
    .replace(/..(?=.)/g, "$& ");
  return { ...entry, id, hex, meaning: meaning?.text ?? "" };
}
