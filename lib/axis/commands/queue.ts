import { checkBacklog, hasCode, isAway, type MotionError } from "../../common/errors";
import { t, type Text } from "../../common/text";
import { DroppedMove } from "./dropped-move";
import type { AbortReason, Job } from "./job";
import { LinkedSet } from "./linked-set";
import { nextOrder } from "./origin";

export const SKIP_NOTICE = t`A move before it was refused or aborted, and a queue never skips a move.`;

/** A turn lasts until the drive has taken the command, and never rejects. `again` keeps the place for another turn. */
export type Turn = () => Promise<"again" | undefined>;

export interface QueueSlot {
  readonly queue: CommandQueue;
  readonly job: Job;
}

/**
 * A command has a slot in the queue of each of its axes, and its turn comes in all those queues at once. A broadcast
 * has one job for all its slots, and the slot in the broadcast's own queue is the first.
 */
interface Task {
  readonly order: number;
  readonly slots: readonly QueueSlot[];
  readonly turn: Turn;
}

/**
 * Gives the commands of one axis their turns, one at a time and in order of arrival. A queued motion waits for the axis
 * to rest, and blocks no other command meanwhile. Adding a command takes constant time.
 */
export class CommandQueue {
  /** How many turns the queue has given. */
  turns = 0;
  readonly #tasks = new Map<Job, Task>();
  /** The motions that have not started. */
  readonly #motions = new LinkedSet<Job>();
  /** All jobs except the queued motions. */
  readonly #immediate = new LinkedSet<Job>();
  readonly #dropped = new DroppedMove();
  /** The latest motion that is not queued, if it came after the dropped move. Its start clears the dropped move. */
  #leader: Job | undefined;
  #current: Job | undefined;
  /** Whether the current turn only waits for a motor, and the turn of the command that is passing it. */
  #letsPass = false;
  #passing: Promise<void> | undefined;
  #isAdvancing = false;
  #lastStopOrder = 0;
  #lastMotionOrder = 0;

  constructor(
    private readonly isAtRest: () => boolean,
    private readonly isPaused: () => boolean,
    private readonly onChange?: () => void,
  ) {}

  /** `checkRoom` must have passed for each slot's queue. */
  static add(slots: readonly QueueSlot[], turn: Turn): void {
    const task = { order: nextOrder(), slots, turn };
    for (const { queue, job } of slots) queue.#add(job, task);
  }

  /** How many commands wait for their turn. */
  get backlog(): number {
    return this.#tasks.size - Number(this.#current !== undefined && this.#tasks.has(this.#current));
  }

  get isInTurn(): boolean {
    return this.#current !== undefined;
  }

  /** The arrival order of the command that has its turn, or 0 between two turns. */
  get turnOrder(): number {
    return this.#current?.origin.order ?? 0;
  }

  get isEmpty(): boolean {
    return this.#tasks.size === 0 && !this.isInTurn;
  }

  get hasMotions(): boolean {
    return this.#motions.first !== undefined;
  }

  get awaitsResume(): boolean {
    return this.#select(({ waitsInPause }) => waitsInPause).length > 0;
  }

  /** Whether a motion is about to replace the active one. */
  get hasReplacement(): boolean {
    let job = this.#motions.first;
    while (job?.isQueued) job = this.#motions.after(job);
    return job !== undefined && !this.#waitsForResume(job);
  }

  checkRoom(): void {
    checkBacklog(this.backlog);
  }

  wasStoppedAfter(order: number): boolean {
    return this.#lastStopOrder > order;
  }

  /** Whether a later motion has been added that replaces one of this order. */
  wasReplacedAfter(order: number): boolean {
    return this.#lastMotionOrder > order;
  }

  /** Whether a queued motion that arrives now would skip a dropped move. */
  get hasDroppedMove(): boolean {
    this.#noteDrained();
    return this.#dropped.isOpen && !(this.#leader && this.#motions.has(this.#leader));
  }

  /** Notes that a motion was refused before it entered the queue, or was dropped at the queue's end. */
  refuse(wasQueued: boolean): void {
    this.#leader = undefined;
    this.#dropped.open(wasQueued);
  }

  /** Notes that a motion starts. Unless it is a queued motion, it replaces the motions that wait before it. */
  start(job: Job): void {
    const replaced: Job[] = [];
    const replaces = !job.isQueued && this.#motions.has(job);
    for (
      let other = this.#motions.first;
      replaces && other && other !== job;
      other = this.#motions.after(other)
    )
      replaced.push(other);
    for (const other of replaced) this.remove(other);
    for (const other of replaced) other.abort("replaced");
    if (job === this.#leader) this.#dropped.close();
    this.#motions.delete(job);
  }

  /** Aborts the motions that are queued behind the active motion, which has ended early. */
  abortFollowers(reason: AbortReason): void {
    this.#abortQueuedFrom(this.#motions.first, reason);
  }

  /** A stop overtakes all waiting commands. After a plain stop or a lock, `power` commands are still carried out. */
  overtake(reason: AbortReason, order: number): void {
    this.#lastStopOrder = Math.max(this.#lastStopOrder, order);
    this.abortAll(reason, (job) => job.mayMove || job.role === "wait" || this.#waitsForResume(job));
    for (const job of this.#select(({ role }) => role === "power")) {
      if (reason !== "stopped" && reason !== "locked") job.abort(reason);
      else job.abortsAs = reason;
    }
  }

  /** An operator's stop aborts every command that would start anything, except a reset that has begun. */
  interrupt(reason: AbortReason = "stopped"): void {
    const isResetting = (job: Job): boolean => job === this.#current && job.role === "power";
    this.abortAll(reason, (job) => !job.startsNothing && !isResetting(job));
  }

  /** Aborts these jobs, each with the motions that are queued behind it. */
  abort(reason: AbortReason, which: (job: Job) => boolean): void {
    for (const job of this.#select(which)) job.abort(reason);
  }

  /** Aborts what could move the axis and cannot wait: a raw command, or a broadcast that is on its way to the wire. */
  abortUnpausable(active: Job | undefined): void {
    this.abort("stopped", (job) => job.mayMove && job !== active && !this.#motions.has(job));
  }

  /** Aborts these jobs together, and clears any dropped move, because no queue is left to continue. */
  abortAll(reason: AbortReason, which: (job: Job) => boolean, notice?: Text): void {
    for (const job of this.#clear(which)) job.abort(reason, notice);
  }

  /** Fails a job in its turn. If the drive is offline, the waiting commands fail too. */
  fail(job: Job, error: unknown): void {
    if (job.ending) return;
    if (isAway(error)) this.#failOwn(error, () => true);
    job.isRefused = hasCode(error, "LIMIT_SWITCH", "DRIVE_FAULT");
    job.fail(error);
  }

  /** The drive is offline: commands that wait for a resume or another axis fail now, and the rest in their turn. */
  failWaiting(error: MotionError): void {
    const isBlocked = this.#letsPass || (!this.#current && !this.#readyTask);
    const waits = (job: Job): boolean => isBlocked || this.#waitsForResume(job);
    if (this.#select(waits).length > 0) this.#failOwn(error, waits);
  }

  /** Fails the motions that were meant for a lost count. A homing gives a new zero, so it and later motions stay. */
  failMotionsBefore(order: number, error: MotionError): void {
    const jobs: Job[] = [];
    for (let job = this.#motions.first; job && !job.spec.isHoming; job = this.#motions.after(job))
      if (job.origin.order < order && this.#isOwn(job)) jobs.push(job);
    for (const job of jobs) this.remove(job);
    for (const job of jobs) job.fail(error);
  }

  /** Gives the reads that may share one answer with `job`, which has its turn. No write lies between them. */
  sharers(job: Job, isAlike: (other: Job) => boolean): Job[] {
    const sharers: Job[] = [];
    let other: Job | undefined = job;
    for (; other?.role === "read" || other?.role === "wait"; other = this.#immediate.after(other))
      if (isAlike(other) && !this.#waitsForResume(other)) sharers.push(other);
    return sharers;
  }

  /** While the current turn waits for a ramp, lets reads, and commands that turn an output off, go ahead. */
  async letPassDuring(wait: Promise<void>): Promise<void> {
    this.#letsPass = true;
    this.advance();
    await wait;
    this.#letsPass = false;
    await this.#passing;
  }

  /** A pause or a resume of the axis also concerns the queues that share a command with this queue. */
  syncPause(): void {
    for (const { slots } of this.#tasks.values()) for (const { queue } of slots) queue.advance();
  }

  /** Takes a job out without ending it. */
  remove(job: Job): void {
    if (!this.#tasks.delete(job)) return;
    this.#motions.delete(job);
    this.#immediate.delete(job);
    this.advance();
  }

  /** Gives the next turn if one is due, after the caller has finished what it is doing. */
  advance(): void {
    this.#noteDrained();
    this.onChange?.();
    if (this.#isAdvancing || this.#tasks.size === 0) return;
    this.#isAdvancing = true;
    queueMicrotask(() => {
      this.#isAdvancing = false;
      if (this.#letsPass) this.#letPass();
      const task = this.#readyTask;
      if (task) void this.#take(task);
    });
  }

  #add(job: Job, task: Task): void {
    this.#tasks.set(job, task);
    if (!job.isQueued) this.#immediate.add(job);
    if (job.role === "motion") this.#motions.add(job);
    if (job.role === "motion" && !job.isQueued) {
      this.#lastMotionOrder = job.origin.order;
      this.#leader = job;
    }
    job.onEnd(() => this.#onEnd(job));
    this.advance();
  }

  #onEnd(job: Job): void {
    const { ending = "done" } = job;
    const isDropped = ending !== "done" && this.#motions.has(job);
    const next = this.#motions.after(job);
    this.remove(job);
    if (!isDropped) return;
    const [reason, notice] = ending === "failed" ? (["stopped", SKIP_NOTICE] as const) : [ending];
    if (!this.#abortQueuedFrom(next, reason, notice)) this.refuse(job.isQueued || next !== undefined);
  }

  /** Aborts a run of consecutive queued motions, and gives the motion that comes after them. */
  #abortQueuedFrom(first: Job | undefined, reason: AbortReason, notice?: Text): Job | undefined {
    const jobs: Job[] = [];
    let next = first;
    for (; next?.isQueued; next = this.#motions.after(next)) jobs.push(next);
    for (const job of jobs) this.remove(job);
    for (const job of jobs) job.abort(reason, notice);
    return next;
  }

  #failOwn(error: MotionError, which: (job: Job) => boolean): void {
    for (const job of this.#clear((each) => this.#isOwn(each) && which(each))) job.fail(error);
  }

  /** False for a broadcast, which is for other drives too. */
  #isOwn(job: Job): boolean {
    return this.#taskOf(job)?.slots.find((slot) => slot.job === job)?.queue === this;
  }

  #select(which: (job: Job) => boolean): Job[] {
    return [...this.#tasks.keys()].filter(which);
  }

  #clear(which: (job: Job) => boolean): Job[] {
    const jobs = this.#select(which);
    for (const job of jobs) this.remove(job);
    this.#dropped.close();
    return jobs;
  }

  #noteDrained(): void {
    if (!this.hasMotions && this.isAtRest()) this.#dropped.drain();
  }

  /** The task that is next in all of its queues. */
  get #readyTask(): Task | undefined {
    const task = this.#nextTask();
    return task?.slots.every(({ queue }) => queue.#nextTask() === task) ? task : undefined;
  }

  #nextTask(): Task | undefined {
    if (this.#current) return undefined;
    const queued = this.#taskOf(this.#motions.first);
    const isDue = queued?.slots.every(({ queue, job }) => queue.#isDue(job, queued));
    const task = isDue ? queued : this.#taskOf(this.#firstImmediate);
    // A task that has left one of its queues is about to leave the others.
    return task?.slots.every(({ queue, job }) => queue.#tasks.has(job)) ? task : undefined;
  }

  /** A command that waits for a resume blocks no other, so that reads and outputs still work in a pause. */
  get #firstImmediate(): Job | undefined {
    let job = this.#immediate.first;
    while (job && this.#waitsForResume(job)) job = this.#immediate.after(job);
    return job;
  }

  #waitsForResume(job: Job): boolean {
    return job.waitsInPause && this.#taskOf(job)?.slots.some(({ queue }) => queue.isPaused()) === true;
  }

  #isDue(job: Job, { order }: Task): boolean {
    const isFirst =
      this.#motions.first === job && order < (this.#taskOf(this.#immediate.first)?.order ?? Infinity);
    return job.isQueued && isFirst && this.isAtRest() && !this.isPaused();
  }

  #taskOf(job: Job | undefined): Task | undefined {
    return job && this.#tasks.get(job);
  }

  #letPass(): void {
    let job = this.#immediate.first;
    while (job?.role === "motion") job = this.#immediate.after(job);
    const task = this.#taskOf(job);
    if (this.#passing || !job?.startsNothing || job.role === "setting" || task?.slots.length !== 1) return;
    const passed = job;
    this.#passing = task.turn().then(() => {
      this.#passing = undefined;
      this.remove(passed);
      this.advance();
    });
  }

  async #take({ slots, turn }: Task): Promise<void> {
    for (const { queue, job } of slots) {
      queue.#current = job;
      queue.turns++;
    }
    const result = await turn();
    for (const { queue, job } of slots) {
      queue.#current = undefined;
      if (result !== "again") queue.remove(job);
      queue.advance();
    }
  }
}
