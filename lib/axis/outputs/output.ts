import type { Call } from "../../common/call";
import { isAway, type MotionError, textOf } from "../../common/errors";
import type { Log } from "../../common/log";
import { quote } from "../../common/names";
import type { OutputValue, OutputValues } from "../../common/output-value";
import { t } from "../../common/text";
import { Timer } from "../../common/time";
import type { AbortReason, Job } from "../commands/job";
import type { Supervisor } from "../supervisor";

/** The time between two tries to write a value that the device has not confirmed. */
const RETRY_MS = 1000;
/** A VSMD's command lines have no checksum, so a line that the drive refuses may only have been damaged. */
const TRIES_AT_ONCE = 3;

export interface OutputSpec {
  readonly name: string;
  /** Missing for an output that is not guarded. With `keep`, a lock writes nothing and refuses every value. */
  readonly safe?: OutputValue | "keep";
  /** The value that turns the output fully on. Off is false or 0. */
  readonly on: OutputValue;
  /** Gives the value as the output would hold it, and throws if the output cannot hold it. */
  parse(given: OutputValue): OutputValue;
  /** For an output that shares a register with others: all that a write of this value changes. */
  effects?(value: OutputValue): OutputValues | undefined;
  write(value: OutputValue, call: Call): Promise<unknown>;
  /** Writes with no confirmation, because the process is exiting. */
  writeAtExit(value: OutputValue): void;
}

/** What has outputs: a drive, a Modbus device, or a node with a wire. */
export interface OutputDevice {
  readonly supervisor: Pick<Supervisor, "isLocked" | "refusalOf">;
  /** The outputs that are to be put to rest, and that the device has not confirmed. The set outlasts a deploy. */
  readonly pending: Set<string>;
  readonly log: Log;
  /** While this is true nothing is tried, and the device calls `flush` when it is back. */
  isAway(): boolean;
  /** Does the work of a job after the device's earlier commands. The promise may stay open if the job ends first. */
  inTurn(job: Job, work: () => Promise<unknown>): Promise<unknown>;
}

/**
 * Guards one output, of whatever kind. Every command that changes the output passes `check`, `enter` and `begin`. The
 * output is put to rest by a lock and after a pulse: that writes its safe value, or else off, until the device confirms it.
 */
export class Output {
  /** Null is unknown. */
  value: OutputValue | null = null;
  onChange: (() => void) | undefined;
  /** The write that puts the output to rest. This promise never rejects: it resolves with the error. */
  resting: Promise<unknown> | undefined;
  /** The jobs that will write the output or that hold it, each with its value. */
  readonly #jobs = new Map<Job, OutputValue | null>();
  /** The job that goes on after its write: a pulse, or one that waits for an input. */
  #holder: Job | undefined;
  /** Undefined unless the output is a lamp. */
  #isLit: boolean | undefined;
  #reported: OutputValue | null = null;
  #isRefused = false;
  /** The last try got no answer from a device that is not known to be away. Further tries must leave room on the bus. */
  #isMissed = false;
  #isClosed = false;
  readonly #retry = new Timer();

  constructor(
    readonly spec: OutputSpec,
    readonly device: OutputDevice,
  ) {
    if (spec.safe === "keep") device.pending.delete(spec.name);
    if (this.#hasSafeValue) device.pending.add(spec.name);
  }

  get isGuarded(): boolean {
    return this.spec.safe !== undefined;
  }

  get isLamp(): boolean {
    return this.#isLit !== undefined;
  }

  /** Whether the output is known to be away from its safe value. */
  get isActive(): boolean {
    return this.#hasSafeValue && this.value !== null && !this.isSafe(this.value);
  }

  get isPending(): boolean {
    return this.device.pending.has(this.spec.name);
  }

  get #hasSafeValue(): boolean {
    return this.isGuarded && this.spec.safe !== "keep";
  }

  get #restValue(): OutputValue {
    const { safe, on } = this.spec;
    if (safe !== undefined && safe !== "keep") return safe;
    return this.#isLit ? on : typeof on === "number" ? 0 : false;
  }

  isSafe(value: OutputValue | null): boolean {
    return value === this.spec.safe;
  }

  /** Whether a message may write this value even after an operator's stop. */
  turnsOff(value: OutputValue | null): boolean {
    return this.isGuarded ? this.isSafe(value) : value === false || value === 0;
  }

  /** Throws `LOCKED` unless the job may write this value. */
  check(job: Job, value: OutputValue | null): void {
    const refusal = this.isGuarded && !this.isSafe(value) && this.device.supervisor.refusalOf(job.origin);
    if (refusal) throw refusal;
  }

  /** From here on a lock aborts the job, and so its frames. A safe value is written even if the job fails. */
  enter(job: Job, value: OutputValue | null): void {
    if (this.#isClosed) job.abort("closed");
    if (job.ending || this.#jobs.has(job)) return;
    this.#jobs.set(job, value);
    job.onEnd(() => {
      const isUnwritten = this.#jobs.delete(job) && this.#holder !== job;
      if (isUnwritten && this.isSafe(value) && job.ending !== "replaced") this.#rest();
    });
  }

  /** The job is about to write, and replaces what came before it. Gives the function to call when the write has ended. */
  begin(job: Job, value: OutputValue | null): (isWritten: boolean) => void {
    // A write that may leave the output alone must not take the place of a pulse's end.
    if (value === null) return () => this.see(null);
    const { forMs, until } = job.command.values;
    const before = this.#holder;
    this.#isMissed = false;
    const mustRest = this.device.pending.delete(this.spec.name) || before?.isPulse === true;
    this.#holder = undefined;
    // During a pause a command can overtake a step, which must not undo the command later.
    this.#abort("replaced", (other) => other === before || other.origin.order < job.origin.order);
    const timer = forMs === undefined ? undefined : this.#addPulse(job);
    return (isWritten) => {
      this.see(isWritten ? value : null);
      if (!isWritten && mustRest) this.#rest();
      if (!isWritten || job.ending) return;
      if (timer) timer.start(Number(forMs), () => void this.#endPulse(job));
      else if (until !== undefined) this.#addWait(job);
      else this.#jobs.delete(job);
    };
  }

  see(value: OutputValue | null): void {
    if (value === this.value) return;
    this.value = value;
    this.onChange?.();
  }

  /** The device has been read. Only a new value is corrected, because some registers never read as they were written. */
  report(value: OutputValue | null): void {
    const isNew = value !== this.#reported;
    this.#reported = value;
    this.see(value);
    if (isNew && this.isActive && this.device.supervisor.isLocked) this.#rest();
  }

  /** Does what a lock does to the output. */
  secure(reason: AbortReason): void {
    this.#abort(reason, (job, value) => job.isPulse || (this.isGuarded && !this.isSafe(value)));
    if (this.#hasSafeValue) this.#rest();
  }

  abortPulse(reason: AbortReason, which: (job: Job) => boolean): void {
    this.#abort(reason, (job) => job.isPulse && which(job));
  }

  /** Keeps the output on or off as a lamp. With undefined the output is turned off, and is a lamp no longer. */
  light(isLit: boolean | undefined): void {
    if (isLit === this.#isLit || this.#isClosed) return;
    this.#isLit = isLit;
    this.#rest();
  }

  /** The device is away or has restarted, and may come back with any value. */
  lose(error: MotionError): void {
    this.see(null);
    this.#isMissed = false;
    if (this.isLamp || (this.#hasSafeValue && this.device.supervisor.isLocked))
      this.device.pending.add(this.spec.name);
    if (this.#holder?.isPulse) this.#holder.fail(error);
  }

  /** Puts the output to rest if that is pending. A device that has refused or not answered is asked once in `RETRY_MS`. */
  flush(): void {
    const mustWait = (this.#isRefused || this.#isMissed) && this.#retry.pending;
    if (this.isPending && !this.device.isAway() && !mustWait) void this.#writeRest();
  }

  /** After this, no lock can reach the output, so it is put to rest and takes no more commands. */
  close(): void {
    if (this.#isClosed) return;
    this.light(undefined);
    this.#isClosed = true;
    this.#retry.cancel();
    this.#abort("closed", () => true);
    this.secure("closed");
  }

  restAtExit(): void {
    const isDue = this.#hasSafeValue || this.isLamp || this.isPending || this.#holder?.isPulse;
    this.#isLit = undefined;
    if (isDue) this.spec.writeAtExit(this.#restValue);
  }

  #abort(reason: AbortReason, which: (job: Job, value: OutputValue | null) => boolean): void {
    for (const [job, value] of [...this.#jobs]) if (which(job, value)) job.abort(reason);
  }

  #addPulse(job: Job): Timer {
    const timer = new Timer();
    this.#holder = job;
    job.onEnd(() => {
      timer.cancel();
      if (this.#holder !== job) return;
      this.#holder = undefined;
      this.#rest();
    });
    return timer;
  }

  /** A belt that runs until an input must not run on when nothing waits for that input any more. */
  #addWait(job: Job): void {
    this.#holder = job;
    job.onEnd(() => {
      if (this.#holder === job && job.ending !== "done" && this.#hasSafeValue) this.#rest();
    });
  }

  async #endPulse(job: Job): Promise<void> {
    this.#holder = undefined;
    this.device.pending.add(this.spec.name);
    const error = await this.#writeRest();
    if (error === undefined) job.finish();
    else job.fail(error);
  }

  #rest(): void {
    this.device.pending.add(this.spec.name);
    this.#isMissed = false;
    this.#retry.cancel();
    this.flush();
  }

  #writeRest(): Promise<unknown> {
    return (this.resting ??= this.#tryRest(TRIES_AT_ONCE));
  }

  async #tryRest(triesLeft: number): Promise<unknown> {
    const { name } = this.spec;
    const value = this.#restValue;
    const priority = this.#isMissed ? "poll" : this.isLamp ? "command" : "stop";
    const error = await this.spec.write(value, { priority }).then(
      () => undefined,
      (cause: unknown) => cause,
    );
    const isRefused = error !== undefined && !isAway(error);
    if (isRefused && !this.#isRefused && triesLeft > 1) return this.#tryRest(triesLeft - 1);
    if (error === undefined && value !== this.#restValue) return this.#tryRest(TRIES_AT_ONCE);
    if (isRefused && !this.#isRefused)
      this.device.log.warn(t`Output ${name} could not be set to ${quote(value)}. ${textOf(error)}`);
    if (error === undefined) this.device.pending.delete(name);
    else if (!this.#isClosed) this.#retry.start(RETRY_MS, () => this.flush());
    this.#isRefused = isRefused;
    this.#isMissed = isAway(error) && !this.device.isAway();
    this.resting = undefined;
    this.see(error === undefined ? value : null);
    return error;
  }
}
