import { isAway, MotionError } from "../common/errors";
import type { HaltKind } from "./drive";
import type { AbortReason, Job } from "./job";

const MAX_WAITING = 1000;

/** A job's turn lasts until the drive has taken it. `again` puts it back at the head. */
export type Turn = () => Promise<"again" | undefined>;

interface Entry {
  readonly job: Job;
  readonly turn: Turn;
}

/**
 * Gives the commands of one axis their turns, one at a time and in the order they came. A queued motion
 * waits for the axis to rest, and holds up nothing meanwhile.
 */
export class Lane {
  #waiting: Entry[] = [];
  #current: Entry | undefined;

  constructor(private readonly isAtRest: () => boolean) {}

  /** The jobs that have not had their turn. */
  get waiting(): Job[] {
    return this.#waiting.map(({ job }) => job).filter((job) => !job.ended);
  }

  /** Those and the one that has its turn, in the order they came. */
  get jobs(): Job[] {
    const current = this.#current?.job;
    return current && !current.ended
      ? [current, ...this.waiting].sort((a, b) => a.order - b.order)
      : this.waiting;
  }

  add(job: Job, turn: Turn): void {
    if (this.#waiting.length >= MAX_WAITING) this.#dropEnded();
    if (this.#waiting.length >= MAX_WAITING) {
      const message = `${MAX_WAITING} commands are waiting already. Send the next one when the last is done.`;
      throw new MotionError("QUEUE_FULL", message);
    }
    this.#waiting.push({ job, turn });
    this.advance();
  }

  abort(reason: AbortReason, which: (job: Job) => boolean = () => true): void {
    for (const job of this.jobs) if (which(job)) job.abort(reason);
  }

  /** A halt has overtaken the commands that energise the drive. After a stop they are still carried out. */
  overtake(kind: HaltKind): void {
    for (const job of this.jobs.filter(({ role }) => role === "power")) {
      if (kind === "disable") job.abort("disabled");
      else job.overtaken = true;
    }
  }

  /** Aborts the motions that are queued behind a job. */
  abortFollowers(leader: Pick<Job, "order">, reason: AbortReason): void {
    for (const job of this.jobs) {
      if (!job.isMotion || job.order <= leader.order) continue;
      if (!job.isQueued) return;
      job.abort(reason);
    }
  }

  /** Gives the next turn, if it is time for one. */
  advance(): void {
    if (this.#current || this.#waiting.length === 0) return;
    this.#dropEnded();
    const index = this.isAtRest() ? 0 : this.#waiting.findIndex(({ job }) => !job.isQueued);
    const [entry] = index < 0 ? [] : this.#waiting.splice(index, 1);
    if (!entry) return;
    this.#current = entry;
    void this.#take(entry);
  }

  async #take(entry: Entry): Promise<void> {
    const { job, turn } = entry;
    try {
      if ((await turn()) === "again") this.#waiting.unshift(entry);
    } catch (error) {
      if (!job.ended) this.#fail(job, error);
    }
    this.#current = undefined;
    this.advance();
  }

  #fail(job: Job, error: unknown): void {
    job.fail(error);
    // No command is kept for a drive that is away.
    if (isAway(error)) for (const waiting of this.#waiting.splice(0)) waiting.job.fail(error);
    else if (job.isMotion) this.abortFollowers(job, "stopped");
  }

  #dropEnded(): void {
    this.#waiting = this.#waiting.filter(({ job }) => !job.ended);
  }
}
