import type { Participant } from "../axis/commandable";
import type { Job } from "../axis/commands/job";
import type { Partners } from "../axis/motion/active-motion";
import type { CancelSignal } from "../common/cancellation";
import { Wakeup } from "../common/time";

/** Keeps the axes of one command together for as long as its motion lasts: all start, arrive, pause or stop. */
export class Partnership implements Partners {
  readonly exist: boolean;
  #isBroken = false;
  #missing: number;
  readonly #releases: (() => void)[] = [];
  /** The jobs that are still loading their drives. The other jobs wait for them before they start. */
  readonly #loading: Set<Job>;
  readonly #loaded = new Wakeup();
  /** The stage that each job is in or waits for. Each job begins in stage 0, and is past all stages when it has arrived. */
  readonly #stages = new Map<Job, number>();
  #openStage = 0;
  readonly #opened = new Wakeup();

  constructor(private readonly participants: readonly Participant[]) {
    this.exist = participants.length > 1;
    this.#missing = participants.length;
    this.#loading = new Set(participants.map(({ job }) => job));
    for (const { job } of participants) job.onEnd(() => job.ending === "done" || this.leave());
  }

  get isBroken(): boolean {
    return this.#isBroken;
  }

  get isPaused(): boolean {
    return this.participants.some(({ isPaused }) => isPaused);
  }

  syncPause(): void {
    for (const participant of this.participants) participant.syncPause();
  }

  async awaitStart(job: Job): Promise<void> {
    this.startWithout(job);
    if (this.#loading.size > 0 && !this.#isBroken) await this.#loaded.wait(Infinity);
    // If an axis has failed or been aborted a moment ago, the others must not start.
    if (this.#isBroken) this.withdraw();
  }

  /** The other axes no longer wait for this job. */
  startWithout(job: Job): void {
    if (this.#loading.delete(job) && this.#loading.size === 0) this.#loaded.notify();
  }

  async awaitStage(job: Job, stage: number, signal: CancelSignal | undefined): Promise<void> {
    this.#reach(job, stage);
    while (this.#openStage < stage || this.#isBroken) await this.#opened.wait(Infinity, signal);
  }

  /** The axes of a stage start together, as those of a whole motion do. */
  #reach(job: Job, stage: number): void {
    const lowest = Math.min(
      ...this.participants.map((each) => (each.job === job ? stage : (this.#stages.get(each.job) ?? 0))),
    );
    this.#stages.set(job, stage);
    if (lowest <= this.#openStage || lowest === Infinity) return;
    this.#openStage = lowest;
    for (const [each, itsStage] of this.#stages) if (itsStage === lowest) this.#loading.add(each);
    this.#opened.notify();
  }

  arrive(job: Job, release?: () => void): void {
    this.startWithout(job);
    this.#reach(job, Infinity);
    if (release) this.#releases.push(release);
    if (--this.#missing > 0 || this.#isBroken) return;
    const records = this.participants.flatMap((participant) => participant.record?.() ?? []);
    if (records.length === 0) this.#release();
    else void Promise.all(records).then(() => this.#isBroken || this.#release());
  }

  #release(): void {
    for (const release of this.#releases) release();
  }

  /** The stop is deferred: the cause may be a new motion for the other axes too, and no stop must precede that. */
  leave(): void {
    if (!this.#isBroken) queueMicrotask(() => this.withdraw());
    this.#isBroken = true;
  }

  /** Stops each participant that has not been given something else to do. */
  withdraw(): void {
    for (const participant of this.participants) participant.withdraw("stopped");
    this.#loaded.notify();
  }
}
