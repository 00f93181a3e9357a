import { Canceller } from "../../common/cancellation";
import { isAway, MotionError, textOf } from "../../common/errors";
import { quote } from "../../common/names";
import type { OutputValue } from "../../common/output-value";
import { t } from "../../common/text";
import { Timer, until } from "../../common/time";
import type { AbortReason, Job } from "../commands/job";
import { Pulse } from "./pulse";
import type { OutputDevice, OutputSpec } from "./spec";

/** The time between two tries to write a value that the device has not confirmed. */
const RETRY_MS = 1000;
/** A VSMD's command lines have no checksum, so a line that the drive refuses may only have been damaged. */
const TRIES_AT_ONCE = 3;

/**
 * Guards one output, of whatever kind. Every command that changes the output passes `check`, `enter` and `begin`. The
 * output is put to rest by a lock and after a pulse: that writes its safe value, or else off, until the device confirms it.
 * A pause may suspend it: it then has its safe value too, but keeps the value that was asked for, until `restore`.
 */
export class Output {
  /** Null is unknown. */
  value: OutputValue | null = null;
  onChange: (() => void) | undefined;
  /** Is called when the closing of its node takes a value away that was asked for. */
  onDrop: (() => void) | undefined;
  /** Whether a value waits for `restore`. */
  isSuspended = false;
  /** The write that puts the output to rest. This promise never rejects: it resolves with the error. */
  resting: Promise<unknown> | undefined;
  /** The jobs that will write the output or that hold it, each with its value. */
  readonly #jobs = new Map<Job, OutputValue | null>();
  /** The job that goes on after its write: a pulse, or one that waits for an input. */
  #holder: Job | undefined;
  #pulse: Pulse | undefined;
  /** The value that a guarded output is to have, other than its safe one. With `keep`, only until it is written. */
  #asked: OutputValue | undefined;
  /** The write of a job, and that of `restore`. */
  #sending: Canceller | undefined;
  #restoring: Canceller | undefined;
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

  /** Whether the lock or a pause allows nothing but the safe value. */
  get #mustBeSafe(): boolean {
    const { isLocked, pauseRefusal } = this.device.supervisor;
    const isRestored = this.#asked !== undefined && (!this.isSuspended || this.#restoring !== undefined);
    return this.#hasSafeValue && (isLocked || (pauseRefusal !== undefined && !isRestored));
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
    const { supervisor } = this.device;
    if (!this.isGuarded || this.isSafe(value)) return;
    const refusal = supervisor.refusalOf(job.origin) ?? (!job.waitsInPause && supervisor.pauseRefusal);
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
  begin(job: Job, value: OutputValue | null, sending: Canceller): (isWritten: boolean) => void {
    // A write that may leave the output alone must not take the place of a pulse's end.
    if (value === null) return () => this.see(null);
    const { values } = job.command;
    const before = this.#holder;
    this.#isMissed = false;
    const mustRest = this.device.pending.delete(this.spec.name) || before?.isPulse === true;
    this.#holder = undefined;
    // During a pause a command can overtake a step, which must not undo the command later.
    this.#abort("replaced", (other) => other === before || other.origin.order < job.origin.order);
    if (job.isPulse) this.#addPulse(job, Number(values.forMs));
    this.#sending = sending;
    this.#ask(value);
    if (this.#asked !== undefined && this.device.supervisor.pauseRefusal) this.suspend();
    return (isWritten) => {
      const isPutOff = this.isSuspended && !job.ending;
      this.#sending = undefined;
      if (!isPutOff) this.see(isWritten ? value : null);
      if (!isPutOff && !(isWritten && this.#hasSafeValue)) this.#ask(undefined);
      if (!isPutOff && !isWritten && mustRest) this.#rest();
      if (job.ending || !(isWritten || isPutOff)) return;
      if (values.until !== undefined) this.#addWait(job);
      else if (!job.isPulse) this.#jobs.delete(job);
      else if (!isPutOff) this.#pulse?.start();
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
    if (isNew && this.isActive && this.#mustBeSafe) this.#writeSafe();
  }

  /** Does what a lock does to the output. */
  secure(reason: AbortReason): void {
    this.#abort(reason, (job, value) => job.isPulse || (this.isGuarded && !this.isSafe(value)));
    this.#ask(undefined);
    if (this.#hasSafeValue) this.#rest();
  }

  /** Does what a pause does to the output, when a door is open or a cycle runs. */
  suspend(): void {
    if (!this.isGuarded) return;
    this.#abort("stopped", (job, value) => job !== this.#holder && !job.waitsInPause && !this.isSafe(value));
    this.#pulse?.stop();
    this.#endRestoring();
    this.isSuspended = this.#asked !== undefined;
    if (this.isSuspended) this.#sending?.cancel();
    if (this.#hasSafeValue) this.#writeSafe();
  }

  /** Writes the value that was asked for. Whatever else is done to the output meanwhile takes precedence. */
  async restore(): Promise<void> {
    const value = this.#asked;
    if (value === undefined) return;
    const signal = (this.#restoring = new Canceller());
    try {
      while (this.resting) await until(this.resting, signal);
      signal.throwIfCancelled();
      if (this.device.isAway()) throw new MotionError("NO_REPLY", t`Its device does not answer.`);
      this.device.pending.delete(this.spec.name);
      await this.spec.write(value, { priority: "command", signal });
      signal.throwIfCancelled();
    } catch (error) {
      if (signal.isCancelled) return;
      throw error;
    }
    this.#ask(this.#hasSafeValue ? value : undefined);
    this.see(value);
    this.#pulse?.start();
  }

  /** A broadcast has been sent, which no drive confirms. */
  seeBroadcast(value: OutputValue | null): void {
    this.#ask(value ?? undefined);
    this.see(null);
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
    if (this.isLamp || this.#mustBeSafe) this.device.pending.add(this.spec.name);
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
    const drops = this.#asked !== undefined;
    this.light(undefined);
    this.#isClosed = true;
    this.#retry.cancel();
    this.#abort("closed", () => true);
    this.secure("closed");
    if (drops) this.onDrop?.();
  }

  restAtExit(): void {
    const isDue = this.#hasSafeValue || this.isLamp || this.isPending || this.#holder?.isPulse;
    this.#isLit = undefined;
    if (isDue) this.spec.writeAtExit(this.#restValue);
  }

  #abort(reason: AbortReason, which: (job: Job, value: OutputValue | null) => boolean): void {
    for (const [job, value] of [...this.#jobs]) if (which(job, value)) job.abort(reason);
  }

  #ask(value: OutputValue | undefined): void {
    this.#asked = this.isGuarded && value !== this.spec.safe ? value : undefined;
    this.isSuspended = false;
    this.#endRestoring();
  }

  #endRestoring(): void {
    this.#restoring?.cancel();
    this.#restoring = undefined;
  }

  #addPulse(job: Job, ms: number): void {
    const pulse = (this.#pulse = new Pulse(ms, () => void this.#endPulse(job)));
    this.#holder = job;
    job.onEnd(() => {
      pulse.stop();
      if (this.#pulse === pulse) this.#pulse = undefined;
      if (this.#holder !== job) return;
      this.#holder = undefined;
      this.#rest();
    });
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
    this.#ask(undefined);
    this.device.pending.add(this.spec.name);
    const error = await this.#writeRest();
    if (error === undefined) job.finish();
    else job.fail(error);
  }

  #rest(): void {
    this.#ask(undefined);
    this.#writeSafe();
  }

  #writeSafe(): void {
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
