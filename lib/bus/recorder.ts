import type { CanFrame, Interpreter, Meaning } from "../common/frames";
import { now, Timer } from "../common/time";
import type { Tap } from "./bus";
import type { Counters, RecordedFrame, Recording } from "./recording";

const MAX_ENTRIES = 200;
/** A line that babbles must not make one entry grow without end. */
const MAX_ENTRY_BYTES = 1024;
/** Recording stops when nobody has looked for this long, since a browser may leave without notice. */
const LEASE_MS = 3000;

export interface Tappable<Data> {
  readonly counters: Counters;
  tap: Tap<Data> | undefined;
  wireMs(data: Data): number;
  interpreterOf(data: Data, lastSent: Data | undefined): Interpreter<Data> | undefined;
}

interface Entry<Data> {
  readonly time: number;
  readonly isSent: boolean;
  data: Data;
  meaning: Meaning | undefined;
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
    this.bus.tap = (data, isSent) => this.#record(data, isSent);
    this.#lease.start(LEASE_MS, () => this.close());
    const frames = (withRoutine ? this.#all : this.#notable).map(show);
    return { counters: { ...this.bus.counters }, load, frames };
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
    if (!entry.meaning?.isRoutine) this.#notable.push(entry);
    if (this.#notable.length > MAX_ENTRIES) this.#notable.shift();
  }

  #add(data: Data, isSent: boolean): Entry<Data> {
    const entry = { time: Date.now(), isSent, data, meaning: undefined };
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

function show({ time, isSent, data, meaning }: Entry<Buffer | CanFrame>): RecordedFrame {
  const [id, bytes] = Buffer.isBuffer(data) ? [null, data] : [data.id, data.data];
  const hex = bytes
    .toString("hex")
    .toUpperCase()
    .replace(/..(?=.)/g, "$& ");
  return { time, isSent, id, hex, meaning: meaning?.text ?? "" };
}
