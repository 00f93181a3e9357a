import type { AbortReason, Job } from "../../axis/commands/job";
import type { Input } from "../../axis/inputs/axis-inputs";
import { unknownInput } from "../../axis/inputs/latch";
import { Waits } from "../../axis/inputs/waits";
import { admit, type Change, checkPulse, classify, write } from "../../axis/outputs/changes";
import type { ValuesOf } from "../../common/arguments";
import { checkBacklog, hasCode, invalid, isAway, MotionError, unsupported } from "../../common/errors";
import type { Source } from "../../common/events";
import { quote } from "../../common/names";
import type { OutputValue } from "../../common/output-value";
import { t } from "../../common/text";
import { Wakeup } from "../../common/time";
import { checkOutputArguments, type MACHINE_COMMANDS } from "../commands";
import type { Inputs } from "./inputs";
import type { MachineOutputs, NamedOutput } from "./outputs";

type Table = typeof MACHINE_COMMANDS;

interface TaskMachine {
  readonly inputs: Inputs;
  readonly outputs: MachineOutputs;
  fail(source: Source, error: MotionError): void;
}

/** Carries out the commands of a machine that need no axis. Each job is ended here, or by its output. */
export class Tasks {
  readonly #jobs = new Set<Job>();
  readonly #waits = new Waits();
  readonly #resumed = new Wakeup();
  #isPaused = false;

  constructor(private readonly machine: TaskMachine) {}

  get isEmpty(): boolean {
    return this.#jobs.size === 0;
  }

  /** Checks a `setOutput` as it arrives, and throws what is wrong with it. */
  accept(job: Job): void {
    const values = job.command.values as ValuesOf<Table["setOutput"]>;
    const { output, changes } = this.#planFor(values);
    classify(job, changes);
    checkOutputArguments(values);
    if (job.isPulse && output.spec.safe === "keep")
      throw unsupported(
        t`a pulse`,
        t`"${values.output}" keeps its value, so a pulse has no value to end at.`,
      );
    if (job.isPulse && changes.length > 1)
      throw unsupported(t`a pulse`, t`"${values.output}" shares its register with a guarded value.`);
    checkPulse(job);
    if (values.until !== undefined) this.#inputOf(values.until);
  }

  async setOutput(values: ValuesOf<Table["setOutput"]>, job: Job): Promise<void> {
    const { name, axis, output, value, changes } = this.#planFor(values);
    const input = values.until === undefined ? undefined : this.#inputOf(values.until);
    admit(job, changes);
    job.onEnd(() => {
      const { error } = job;
      if (hasCode(error, "TIMEOUT") || (output.isGuarded && isAway(error)))
        this.machine.fail({ kind: "output", name }, error);
    });
    // The queue of an axis waits for a resume by itself.
    await this.#enter(job, job.waitsInPause && !axis);
    await output.device.inTurn(job, async () => {
      if (input?.value() === null && !job.startsNothing) throw unknownInput(input.name);
      await write(job, changes, (call) => output.spec.write(value, call));
    });
    if (output.isSuspended) await this.#awaitResume(job);
    if (input && !job.abortsAs) await this.#waitUntil(job, input, name, value);
    else if (!job.isPulse) job.finish();
  }

  async waitForInput({ input }: ValuesOf<Table["waitForInput"]>, job: Job): Promise<void> {
    const found = this.#inputOf(input);
    await this.#enter(job);
    this.#waits.forInput(job, found);
  }

  async wait({ ms }: ValuesOf<Table["wait"]>, job: Job): Promise<void> {
    await this.#enter(job);
    this.#waits.add(job, ms, () => job.finish());
  }

  setPaused(isPaused: boolean): void {
    this.#isPaused = isPaused;
    this.#waits.setPaused(isPaused);
    if (!isPaused) this.#resumed.notify();
  }

  /** An output is still turned off, but nothing waits for its input. */
  abort(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    this.#waits.abort(reason, which);
    for (const job of [...this.#jobs].filter(which)) {
      if (job.startsNothing) job.abortsAs = reason;
      else job.abort(reason);
    }
  }

  async #enter(job: Job, waitsInPause = job.waitsInPause): Promise<void> {
    if (!job.startsNothing) checkBacklog(this.#jobs.size);
    this.#jobs.add(job);
    job.onEnd(() => this.#jobs.delete(job));
    if (waitsInPause && this.#isPaused) await this.#awaitResume(job);
    job.call.signal?.throwIfCancelled();
  }

  async #awaitResume({ call: { signal } }: Job): Promise<void> {
    while (this.#isPaused) await this.#resumed.wait(Infinity, signal);
  }

  async #waitUntil(job: Job, input: Input, output: string, value: OutputValue): Promise<void> {
    const { timeoutMs } = job.command.values;
    const look = (): void => {
      if (input.value() === null) job.fail(unknownInput(input.name));
      else if (input.value()) job.finish();
    };
    this.#waits.add(job, timeoutMs, () => {
      const message = t`Input ${input.name} did not come on within ${Number(timeoutMs)} ms after output ${output} was set to ${quote(value)}. Check both.`;
      job.fail(new MotionError("TIMEOUT", message));
    });
    job.onEnd(input.pollFast());
    await input.refresh?.(job.call.signal);
    input.listeners.add(look);
    job.onEnd(() => input.listeners.delete(look));
    look();
  }

  #planFor(values: ValuesOf<Table["setOutput"]>): NamedOutput & { value: OutputValue; changes: Change[] } {
    const found = this.machine.outputs.find(values.output);
    const { spec } = found.output;
    const value = spec.parse(values.value);
    return {
      ...found,
      value,
      changes: found.siblings.changesBy(spec.effects?.(value) ?? { [spec.name]: value }),
    };
  }

  #inputOf(name: string): Input {
    const { inputs } = this.machine;
    const signal = inputs.named(name);
    if (signal) return { ...signal, name };
    throw invalid(
      t`There is no input ${quote(name)}. The machine has ${inputs.names.join(", ") || t`none`}.`,
    );
  }
}
