import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { AbortReason, Job } from "../commands/job";
import { Countdown } from "../countdown";
import type { Input } from "./axis-inputs";

const MAX_WAITS = 1000;

/** The commands that have had their turn, and wait for an input or for a time. */
export class Waits {
  readonly #jobs = new Map<Job, Countdown>();
  #rate = 1;

  get isEmpty(): boolean {
    return this.#jobs.size === 0;
  }

  /** Keeps a job until it ends, and calls `expire` after `ms`. */
  add(job: Job, ms: unknown, expire: () => void): void {
    if (this.#jobs.size >= MAX_WAITS)
      job.fail(
        new MotionError(
          "QUEUE_FULL",
          t`${MAX_WAITS} commands wait for an input already. Give them a <timeoutMs>.`,
        ),
      );
    const timer = new Countdown();
    timer.setRate(this.#rate);
    if (typeof ms === "number") timer.start(ms, expire);
    this.#jobs.set(job, timer);
    job.onEnd(() => {
      timer.cancel();
      this.#jobs.delete(job);
    });
  }

  /** Carries out a `waitForInput`. */
  forInput(job: Job, input: Input): void {
    const { value, timeoutMs } = job.command.values;
    const wanted = value !== false;
    this.add(job, timeoutMs, () => {
      const message = t`Input ${input.name} did not turn ${wanted ? t`on` : t`off`} within ${Number(timeoutMs)} ms. Check the sensor.`;
      job.fail(new MotionError("TIMEOUT", message));
    });
    const look = (): void => {
      if (input.value() === wanted) job.finish();
    };
    job.onEnd(() => input.listeners.delete(look));
    const begin = (): void => {
      if (job.ending) return;
      input.listeners.add(look);
      // A pulse may have come and gone since the command arrived. But a falling edge that a poll finds may be older.
      const levels = input.terminal ? [] : input.refresh ? [wanted] : [true, false];
      if (levels.some((level) => (input.edgeTo(level)?.order ?? 0) > job.origin.order)) job.finish();
      else look();
    };
    if (input.refresh) input.refresh(job.call.signal).then(begin, begin);
    else begin();
  }

  /** Timeouts stop during a pause, because a paused conveyor cannot bring the part. */
  setPaused(isPaused: boolean): void {
    this.#rate = isPaused ? 0 : 1;
    for (const timer of this.#jobs.values()) timer.setRate(this.#rate);
  }

  abort(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    for (const job of this.#jobs.keys()) if (which(job)) job.abort(reason);
  }

  fail(error: MotionError): void {
    for (const job of this.#jobs.keys()) job.fail(error);
  }
}
