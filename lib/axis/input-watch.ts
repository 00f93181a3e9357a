import { MotionError } from "../common/errors";
import { Timer } from "../common/time";
import type { Reading } from "./drive";
import type { AbortReason, Job } from "./job";

const MAX_WAITS = 1000;

/** The `waitForInput` commands that have had their turn, and wait for a reading with their level. */
export class InputWatch {
  readonly #jobs = new Set<Job>();

  add(job: Job, reading: Reading): void {
    const { input, value, timeoutMs } = job.command.values;
    if (this.#jobs.size >= MAX_WAITS) {
      throw new MotionError(
        "QUEUE_FULL",
        `${MAX_WAITS} commands wait for an input already. Give them a timeoutMs.`,
      );
    }
    if (!reading.enabled && !(String(input) in reading.inputs)) {
      throw new MotionError(
        "NOT_ENABLED",
        "The drive reports its inputs only while it is enabled. Send enable first.",
      );
    }
    const timer = new Timer();
    if (typeof timeoutMs === "number") {
      const message = `Input ${String(input)} did not turn ${value === false ? "off" : "on"} within ${timeoutMs} ms. Check the sensor.`;
      timer.start(timeoutMs, () => job.fail(new MotionError("TIMEOUT", message)));
    }
    this.#jobs.add(job);
    job.call.signal?.addEventListener("abort", () => {
      timer.cancel();
      this.#jobs.delete(job);
    });
    this.see(reading);
  }

  see({ inputs }: Reading): void {
    for (const job of this.#jobs) {
      const { input, value = true } = job.command.values;
      if (inputs[String(input)] === value) job.finish();
    }
  }

  abort(reason: AbortReason): void {
    for (const job of this.#jobs) job.abort(reason);
  }

  fail(error: MotionError): void {
    for (const job of this.#jobs) job.fail(error);
  }
}
