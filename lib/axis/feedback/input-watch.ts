import { ASK_MS, Deadline } from "../../common/deadline";
import { MotionError } from "../../common/errors";
import type { AbortReason, Job } from "../commands/job";
import type { Reading } from "../drive";

const MAX_WAITS = 1000;

/** The `waitForInput` commands that have had their turn, and wait for a reading with their level. */
export class InputWatch {
  readonly #jobs = new Set<Job>();

  add(job: Job, reading: Reading): void {
    const { input, value, timeoutMs } = job.command.values;
    const refusal = this.#refusal(String(input), reading);
    if (refusal) {
      job.fail(refusal);
      return;
    }
    const timer = new Deadline();
    if (typeof timeoutMs === "number") {
      const message = `Input ${String(input)} did not turn ${value === false ? "off" : "on"} within ${timeoutMs} ms. Check the sensor.`;
      timer.start(timeoutMs, () => job.fail(new MotionError("TIMEOUT", message)), ASK_MS);
    }
    this.#jobs.add(job);
    job.onEnd(() => {
      timer.cancel();
      this.#jobs.delete(job);
    });
    finishIfMet(job, reading);
  }

  see(reading: Reading): void {
    for (const job of this.#jobs) finishIfMet(job, reading);
  }

  abort(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    for (const job of this.#jobs) if (which(job)) job.abort(reason);
  }

  fail(error: MotionError): void {
    for (const job of this.#jobs) job.fail(error);
  }

  #refusal(input: string, { enabled, inputs }: Reading): MotionError | undefined {
    if (this.#jobs.size >= MAX_WAITS)
      return new MotionError(
        "QUEUE_FULL",
        `${MAX_WAITS} commands wait for an input already. Give them a timeoutMs.`,
      );
    if (enabled || input in inputs) return undefined;
    return new MotionError(
      "NOT_ENABLED",
      "The drive reports its inputs only while it is enabled. Send enable first.",
    );
  }
}

function finishIfMet(job: Job, { inputs }: Reading): void {
  const { input, value = true } = job.command.values;
  if (inputs[String(input)] === value) job.finish();
}
