import { CANCELLED, Canceller, type CancelSignal } from "../../common/cancellation";
import { hasCode, type MotionError, toMotionError } from "../../common/errors";
import { laggedAt } from "../../common/lag";
import { now, Timer, Wakeup } from "../../common/time";
import type { Drive, ReadCall, Reading } from "../drive";
import type { AxisEvents } from "../events";
import type { AxisMemory } from "../memory";
import { Samples } from "./samples";

/** The shortest interval between two polls of an offline drive. */
const PROBE_MS = 500;
/** A drive that nobody has watched for this long may have been off meanwhile. */
const UNWATCHED_MS = 30_000;

/** A reading can replace a new reading for this long, which is less than a reading takes on a slow line. */
const FRESH_MS = 20;

/** A reading that needs no exchange must not make the host spin. */
const FAST_POLL_MS = 1;
/** A caller that takes its own readings reads at least this often, unless it is waiting. Polling then resumes. */
const SUSPENDED_POLL_MS = 150;
const NO_INPUTS: Reading["inputs"] = {};

export interface MonitorOwner {
  read(call: ReadCall): Promise<Reading>;
  /** Whether a motion or a stop is under way. */
  isInMotion(): boolean;
  onReading(reading: Reading): void;
  onOffline(error: MotionError): void;
  onRestart(): void;
  /** Is called when the drive is silent at a time when silence is allowed. Its inputs are unknown all the same. */
  onSilence(): void;
}

/** Keeps the latest reading of a drive, and knows whether the drive is online and its count is still valid. */
export class Monitor {
  /** Missing while the drive is offline, and before its first answer. */
  reading: Reading | undefined;
  /** The time of the reading, by the wall clock. */
  time: number | undefined;
  /** Why the drive is offline. */
  error: MotionError | undefined;
  /** The inputs of the reading, unless the drive has failed to answer since. */
  inputs = NO_INPUTS;
  /** The earliest time at which the inputs were taken. */
  inputsSince = 0;
  /** The last counts, since the count last changed its meaning. */
  readonly samples = new Samples();

  readonly #timer = new Timer();
  readonly #news = new Wakeup();
  /** Cancels the poll that is under way. */
  #polling: Canceller | undefined;
  #pollAgain = false;
  #freshUntil = -Infinity;
  #silenceAllowedUntil = -Infinity;
  #suspensions = 0;
  /** How many readings are under way, and when the last has ended. */
  #reads = 0;
  #readAt = now();
  /** When the present reading was asked for. */
  #acceptedAskedAt = -Infinity;
  #fastPolls = 0;
  #sampledRevision = 0;
  /** How many poll suspensions may change the count on purpose, and whether any was active since the last reading. */
  #changers = 0;
  #mayHaveChanged = false;
  #isClosed = false;

  constructor(
    private readonly drive: Drive,
    private readonly memory: AxisMemory,
    private readonly pollMs: number,
    private readonly events: AxisEvents,
    private readonly owner: MonitorOwner,
  ) {
    if (now() - (memory.seenAt ?? now()) > UNWATCHED_MS) this.#doubtCount();
    this.#pollIn(0);
  }

  /** The latest reading, if it has only just come and the drive has had no news since. */
  get freshReading(): Reading | undefined {
    return now() < this.#freshUntil ? this.reading : undefined;
  }

  /** Whether a motion waits for an input of this drive. */
  get isPolledFast(): boolean {
    return this.#fastPolls > 0;
  }

  /** Takes a new reading. A failure puts the axis offline. */
  async read(call: ReadCall): Promise<Reading> {
    const askedAt = now();
    let raw: Reading;
    this.#reads++;
    try {
      // A bus keeps the exchanges of one call together, so each reading is a call of its own.
      raw = await this.owner.read({ ...call });
    } catch (error) {
      if (hasCode(error, "NO_REPLY") && askedAt < this.#silenceAllowedUntil) {
        this.inputs = NO_INPUTS;
        this.owner.onSilence();
        return await this.read(call);
      }
      if (error !== CANCELLED) this.lose(toMotionError(error));
      throw error;
    } finally {
      this.#reads--;
      this.#readAt = now();
    }
    // A poll that a later reading has overtaken may still say "moving" of an axis that has arrived.
    const isOvertaken = call.priority === "poll" && askedAt < this.#acceptedAskedAt;
    const reading = (isOvertaken ? this.reading : undefined) ?? this.#accept(raw, askedAt);
    call.signal?.throwIfCancelled();
    return reading;
  }

  /** Waits between two readings, but no longer than until the drive has news. */
  async pause(readAt: number, intervalMs: number, signal: CancelSignal | undefined): Promise<void> {
    const ms = readAt + (this.isPolledFast ? FAST_POLL_MS : intervalMs) - now();
    if (ms > 0) await this.#news.wait(ms, signal);
  }

  /** Polls as fast as the line allows, because a motion waits for an input. Gives the function that ends this. */
  pollFast(): () => void {
    this.#fastPolls++;
    this.wake();
    return () => this.#fastPolls--;
  }

  /** Polls only if the caller's own readings stop coming. Gives the function that ends the suspension. */
  suspendPolls({ changesCount }: { readonly changesCount: boolean }): () => void {
    this.#suspensions++;
    this.#changers += Number(changesCount);
    this.#mayHaveChanged ||= changesCount;
    this.#polling?.cancel();
    this.#pollIn(SUSPENDED_POLL_MS);
    let released = false;
    return () => {
      if (released) return;
      released = true;
      this.#changers -= Number(changesCount);
      if (--this.#suspensions === 0) this.#pollIn(this.error || this.isPolledFast ? 0 : this.pollMs);
    };
  }

  async withoutPolls<Result>(work: () => Promise<Result>): Promise<Result> {
    const release = this.suspendPolls({ changesCount: true });
    try {
      return await work();
    } finally {
      release();
    }
  }

  /** For that long from now, a drive that does not answer is asked again. */
  allowSilence(ms: number): void {
    this.#silenceAllowedUntil = ms > 0 ? now() + ms : -Infinity;
  }

  /** Asks for a reading now, because something has happened. */
  wake(): void {
    this.#freshUntil = -Infinity;
    this.#news.notify();
    if (this.#polling) this.#pollAgain = true;
    else this.#pollIn(0);
  }

  lose(error: MotionError): void {
    if (error.code !== this.error?.code) this.events.tell({ kind: "offline", error });
    this.error = error;
    this.reading = undefined;
    this.inputs = NO_INPUTS;
    this.#doubtCount();
    this.drive.forget();
    this.owner.onOffline(error);
    this.#mayHaveChanged = this.#changers > 0;
  }

  close(): void {
    if (this.reading) this.memory.seenAt = now();
    this.#isClosed = true;
    this.#timer.cancel();
    this.#polling?.cancel();
  }

  #accept(raw: Reading, askedAt: number): Reading {
    const ageMs = laggedAt() > askedAt ? now() - askedAt : 0;
    if (this.error) this.events.tell({ kind: "online", error: this.error });
    const hasRestarted = !this.#mayHaveChanged && this.#hasJumpedToZero(raw);
    const reading = hasRestarted ? raw : this.memory.reference.unwrap(raw, this.owner.isInMotion());
    this.#mayHaveChanged = this.#changers > 0;
    this.error = undefined;
    this.reading = reading;
    this.#acceptedAskedAt = askedAt;
    this.inputs = reading.inputs;
    this.time = Date.now() - Math.round(ageMs);
    this.#freshUntil = now() - ageMs + FRESH_MS;
    this.memory.seenAt = now();
    if (hasRestarted) this.owner.onRestart();
    this.memory.reference.see(reading);
    if (reading.faults.length > 0) this.#doubtCount();
    this.#sample(reading, askedAt);
    this.owner.onReading(reading);
    return reading;
  }

  #sample({ count, speed, takenSince }: Reading, askedAt: number): void {
    const { samples, memory } = this;
    this.inputsSince = takenSince?.inputs ?? askedAt;
    if (this.#sampledRevision !== memory.reference.revision) samples.clear();
    this.#sampledRevision = memory.reference.revision;
    if (count === null) return;
    samples.add({ count, speed, since: takenSince?.count ?? askedAt, by: now() });
  }

  /** For some drives, a jump of the count to 0 is the only sign of a dip in their supply. */
  #hasJumpedToZero({ count, moving }: Reading): boolean {
    const wasElsewhere = Math.abs(this.memory.reference.lastCount ?? 0) > this.drive.toleranceSteps;
    return wasElsewhere && count === 0 && !moving && !this.reading?.moving && !this.drive.isAbsolute;
  }

  #doubtCount(): void {
    if (!this.drive.isAbsolute) this.memory.reference.distrust();
  }

  #pollIn(ms: number): void {
    if (!this.#isClosed) this.#timer.start(ms, () => this.#onTimer());
  }

  #onTimer(): void {
    const quietMs = this.#reads > 0 ? 0 : now() - this.#readAt;
    const waitMs = this.#suspensions > 0 ? Math.max(this.pollMs, SUSPENDED_POLL_MS) - quietMs : 0;
    if (waitMs > 0) this.#pollIn(waitMs);
    else void this.#poll();
  }

  async #poll(): Promise<void> {
    if (this.#polling) {
      this.#pollAgain = true;
      return;
    }
    const signal = (this.#polling = new Canceller());
    this.#pollAgain = false;
    const startedAt = now();
    const isPolledFast = this.isPolledFast && !this.error;
    // A failure has been dealt with by `read`.
    await this.read({ priority: isPolledFast ? "follow" : "poll", signal }).catch(() => undefined);
    this.#polling = undefined;
    const periodMs = this.error ? PROBE_MS : this.isPolledFast ? FAST_POLL_MS : this.pollMs;
    this.#pollIn((this.#pollAgain as boolean) ? 0 : startedAt + periodMs - now());
  }
}
