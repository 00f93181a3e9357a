import { type MotionError, toMotionError } from "../../common/errors";
import type { Job } from "../commands/job";

/** What has last gone wrong on an axis, whoever sent the command. It stands until a later one has moved or reset the axis. */
export class LastError {
  error: MotionError | undefined;
  /** By the wall clock. */
  time = 0;

  watch(job: Job): void {
    const before = this.error;
    job.onEnd(() => {
      const mends = job.role === "motion" || job.role === "power" || job.command.name === "setPosition";
      if (job.error) this.note(job.error);
      else if (job.ending === "done" && mends && this.error === before) this.error = undefined;
    });
  }

  note(error: unknown): void {
    this.error = toMotionError(error);
    this.time = Date.now();
  }
}
