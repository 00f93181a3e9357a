import { Countdown } from "../../common/countdown";
import { MotionError } from "../../common/errors";
import type { AbortReason, Job } from "../commands/job";
import type { Reading } from "../drive";

const MAX_WAITS = 1000;

/** The `waitForInput` commands that have had their turn, and wait for a reading with their level. */
export class InputWatch {
  readonly #jobs = new Map<Job, Countdown>();
  #isHeld = false;

  add(job: Job, reading: Reading): void {
    const { input, value, timeoutMs } = job.command.values;
    const refusal = this.#refusal(String(input), reading);
    if (refusal) {
      job.fail(refusal);
      return;
    }
    const timer = new Countdown();
    timer.hold(this.#isHeld);
    if (typeof timeoutMs === "number") {
      const message = `Input ${String(input)} did not turn ${value === false ? "off" : "on"} within ${timeoutMs} ms. Check the sensor.`;
      timer.start(timeoutMs, () => job.fail(new MotionError("TIMEOUT", message)));
    }
    this.#jobs.set(job, timer);
    job.onEnd(() => {
      timer.cancel();
      this.#jobs.delete(job);
    });
    finishIfMet(job, reading);
  }

  /** A part that a paused conveyor does not bring is not late. */
  hold(isHeld: boolean): void {
    this.#isHeld = isHeld;
    for (const timer of this.#jobs.values()) timer.hold(isHeld);
  }

  see(reading: Reading): void {
    for (const job of this.#jobs.keys()) finishIfMet(job, reading);
  }

  abort(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    for (const job of this.#jobs.keys()) if (which(job)) job.abort(reason);
  }

  fail(error: MotionError): void {
    for (const job of this.#jobs.keys()) job.fail(error);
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
