import type { Call } from "../common/call";
import { invalid, isAway, MotionError, textOf } from "../common/errors";
import type { Log } from "../common/log";
import { parseBoolean } from "../common/numbers";
import { t } from "../common/text";
import { Timer, until } from "../common/time";
import type { AbortReason, Job } from "./commands/job";
import type { Drive } from "./drive";
import type { Monitor } from "./feedback/monitor";

/** A VSMD's command lines have no checksum, so a line that the drive refuses may only have been damaged. */
const TRIES = 3;

interface Pulse {
  readonly job: Job;
  readonly timer: Timer;
  /** Whether the pulse's time is up, so that the output is being turned off already. */
  isOver: boolean;
}

/** The `forMs` of a `setOutput`. Throws for a pulse whose end would turn something on. */
export function pulseMsOf({ command }: Pick<Job, "command">): number | undefined {
  const { forMs, value } = command.values;
  if (command.name !== "setOutput" || typeof forMs !== "number") return undefined;
  if (parseBoolean(value) !== false) return forMs;
  throw invalid(
    t`A pulse turns an output on, and then off. Give it such a "<value>", or leave "<forMs>" out.`,
  );
}

/** Turns a drive's outputs off after a pulse and for a lock. An offline drive is told when it answers again. */
export class Outputs {
  readonly #pulses = new Map<string, Pulse>();
  /** The off commands that are on their way. These promises never reject: they resolve with the error. */
  readonly #turningOff = new Map<string, Promise<unknown>>();

  constructor(
    private readonly drive: Drive,
    private readonly monitor: Monitor,
    private readonly pendingOff: Set<string>,
    private readonly log: Log,
  ) {}

  /** Sends a `setOutput`, which replaces a pulse of that output. This class ends the job of a pulse. */
  async set(job: Job, output: string, send: () => Promise<unknown>): Promise<void> {
    const { signal } = job.call;
    for (let off; (off = this.#turningOff.get(output));) await until(off, signal);
    signal?.throwIfCancelled();
    const before = this.#pulses.get(output);
    const wasToGoOff = this.pendingOff.delete(output) || before !== undefined;
    this.#pulses.delete(output);
    before?.job.abort("replaced");

    const forMs = pulseMsOf(job);
    const pulse = forMs === undefined ? undefined : this.#add(job, output);
    try {
      await send();
    } catch (error) {
      if (wasToGoOff) this.turnOff([output]);
      throw error;
    }
    if (forMs !== undefined && !job.ending) pulse?.timer.start(forMs, () => void this.#finish(pulse, output));
  }

  turnOff(outputs: Iterable<string>): void {
    for (const output of outputs) this.pendingOff.add(output);
    this.flush();
  }

  /** Sends the pending off commands, if the drive is online. */
  flush(): void {
    if (this.monitor.reading) for (const output of this.pendingOff) void this.#sendOff(output);
  }

  abortPulses(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    for (const { job } of [...this.#pulses.values()]) if (which(job)) job.abort(reason);
  }

  failPulses(error: MotionError): void {
    for (const { job } of [...this.#pulses.values()]) job.fail(error);
  }

  /** Resolves when no off command is on its way any more. The result is true if no output is still pending. */
  async settle(): Promise<boolean> {
    await Promise.all(this.#turningOff.values());
    return this.pendingOff.size === 0;
  }

  turnOffAtExit(others: readonly string[]): void {
    for (const output of new Set([...this.#pulses.keys(), ...this.pendingOff, ...others]))
      this.drive.turnOffAtExit?.(output);
  }

  #add(job: Job, output: string): Pulse {
    const pulse = { job, timer: new Timer(), isOver: false };
    this.#pulses.set(output, pulse);
    job.onEnd(() => {
      pulse.timer.cancel();
      if (this.#pulses.get(output) !== pulse) return;
      this.#pulses.delete(output);
      if (!pulse.isOver) this.turnOff([output]);
    });
    return pulse;
  }

  async #finish(pulse: Pulse, output: string): Promise<void> {
    pulse.isOver = true;
    this.pendingOff.add(output);
    const error = await this.#sendOff(output);
    if (error === undefined) pulse.job.finish();
    else pulse.job.fail(error);
  }

  #sendOff(output: string): Promise<unknown> {
    const sending =
      this.#turningOff.get(output) ??
      this.#tryOff(output, { priority: "stop" }).finally(() => this.#turningOff.delete(output));
    this.#turningOff.set(output, sending);
    return sending;
  }

  async #tryOff(output: string, call: Call, triesLeft = TRIES): Promise<unknown> {
    const { drive } = this;
    try {
      const value = drive.capabilities.commands.setOutput?.arguments.value?.parse(0);
      await drive.act({ name: "setOutput", values: { output, value } }).run(call);
    } catch (error) {
      if (isAway(error)) return error;
      if (triesLeft > 1) return this.#tryOff(output, call, triesLeft - 1);
      this.log.warn(t`Output ${output} could not be turned off. ${textOf(error)}`);
      this.pendingOff.delete(output);
      return error;
    }
    this.pendingOff.delete(output);
    return undefined;
  }
}
