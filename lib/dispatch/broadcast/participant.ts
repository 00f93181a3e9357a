import { busyJogging, checkBroadcastable, checkSupported } from "../../axis/admission";
import type { Commandable, Participant } from "../../axis/commandable";
import type { AbortReason, Job } from "../../axis/commands/job";
import type { CommandQueue } from "../../axis/commands/queue";
import type { Coordinates } from "../../axis/coordinates/coordinates";
import type { Broadcaster, Motion, Reading } from "../../axis/drive";
import type { Partners } from "../../axis/motion/active-motion";
import type { Feed } from "../../axis/motion/feed";
import type { JogHold } from "../../axis/motion/jog-hold";
import { plan } from "../../axis/procedures/plan";
import type { AxisSettings } from "../../axis/settings";
import type { Call } from "../../common/call";
import { unsupported } from "../../common/errors";
import { t } from "../../common/text";
import type { BroadcastExecutor, BroadcastMotion } from "./executor";

export const NEW_ZERO = t`A broadcast gave the drive a new zero.`;

const NOWHERE: Reading = {
  count: null,
  speed: null,
  moving: false,
  enabled: true,
  faults: [],
  inputs: {},
  vendor: {},
};

interface ParticipatingBroadcast extends Commandable {
  readonly settings: AxisSettings;
  readonly drive: Broadcaster;
  readonly coordinates: Coordinates;
  readonly executor: BroadcastExecutor;
  readonly feed: Feed;
  admitArrival(job: Job): void;
}

/** Takes a broadcast motion from its arrival to the wire. The motion waits for its turn on each axis that it reaches. */
export class BroadcastParticipant implements Participant {
  readonly queues: readonly CommandQueue[];
  readonly jog: JogHold;
  /** Null for less than a step. */
  #motion: Motion | null = null;
  #send: ((call: Call) => Promise<void>) | undefined;
  #active: BroadcastMotion | undefined;
  #partners: Partners | undefined;
  /** Each function makes one axis follow its drive. */
  #follows: (() => void)[] = [];

  constructor(
    readonly job: Job,
    readonly target: ParticipatingBroadcast,
  ) {
    this.queues = target.executor.queues;
    this.jog = target.executor.jog;
  }

  get isStopping(): boolean {
    return this.target.executor.isStopping;
  }

  get isReady(): boolean {
    return !this.isStopping && !(this.job.waitsInPause && this.#feeds.some(({ isPaused }) => isPaused));
  }

  /** The pause and override of each reached axis, and those of the broadcast's machine for drives without nodes. */
  get #feeds(): Feed[] {
    return [this.target, ...this.target.executor.reached()].map(({ feed }) => feed);
  }

  check(): void {
    const { job, target } = this;
    target.admitArrival(job);
    if (job.isQueued)
      throw unsupported(t`a queued motion`, t`A broadcast cannot tell when its drives are at rest.`);
    checkBroadcastable(job.command.name, target.settings);
    target.coordinates.ramps(job.command.values);
    const { first, procedure } = plan(job.command, target, NOWHERE);
    if (!procedure.next(NOWHERE).done)
      throw unsupported(job.command.name, t`A broadcast cannot tell when a leg has ended.`);
    this.#motion = first.motion;
    target.executor.noticeStops();
  }

  awaitStop(): Promise<void> {
    return this.target.executor.awaitStop(this.job.call);
  }

  /** No drive answers a broadcast, so only the inputs of permits are read. */
  read(): Promise<void> {
    return this.target.executor.refreshPermits(this.job.call);
  }

  async prepare(): Promise<void> {
    this.admit();
    const { drive, feed } = this.target;
    const { call } = this.job;
    // One frame has one speed, so it takes the lowest override.
    const factor = Math.min(...this.#feeds.map((each) => each.factor));
    if (this.#motion) this.#send = await drive.prepare(await feed.apply(this.#motion, call, factor), call);
  }

  admit(): void {
    const { job, jog } = this;
    const { drive, executor } = this.target;
    this.target.admitArrival(job);
    checkSupported(job.command.name, drive);
    for (const { gate } of executor.reached()) gate.admitBroadcast(job);
    executor.checkTurns(job, this.queues);
    if (jog.isRunning && !job.spec.isJog) throw busyJogging();
  }

  takeOver(partners: Partners): void {
    const { job } = this;
    const motion = this.#motion;
    this.#partners = partners;
    if (!motion) return;
    const axes = this.target.executor.reached();
    const isUnwatched = axes.length === 0 || motion.kind === "run" || motion.kind === "own";
    this.#active = { job, isUnwatched, partners };
    this.target.executor.takeOver(this.#active);
    for (const { coordinates, monitor, queue, executor, isClosing } of axes) {
      const { reading } = monitor;
      queue.start(job);
      if (job.spec.isHoming) coordinates.reference.loseCount(NEW_ZERO, "homed");
      coordinates.reference.expectMotion(motion);
      if (!reading || isClosing || executor.isStopping || !(reading.enabled || executor.motion)) continue;
      const follow = executor.yieldToExternal(
        job,
        partners.exist ? () => this.#active?.partners?.leave() : undefined,
      );
      this.#follows.push(() => follow(reading));
    }
  }

  /** A broadcast motion cannot be paused, so it is stopped when another axis of the step is paused. */
  syncPause(): void {
    if (this.#partners?.isPaused && this.#active?.partners) this.withdraw("stopped");
  }

  async start(): Promise<void> {
    const { job } = this;
    if (this.#partners?.exist) await this.#partners.awaitStart(job);
    job.call.signal?.throwIfCancelled();
    await this.#send?.(job.call);
    job.call.signal?.throwIfCancelled();
    if (job.spec.isJog) this.jog.renew(job);
    for (const follow of this.#follows.splice(0)) follow();
    job.finish();
    // The end of a broadcast move is not known, so it keeps its partners only until their moves have ended.
    this.#partners?.arrive(job, () => {
      if (this.#active && !job.spec.isEndless) this.#active.partners = undefined;
    });
  }

  fail(error: unknown): void {
    this.target.queue.fail(this.job, error);
  }

  withdraw(reason: AbortReason): void {
    const { executor } = this.target;
    this.job.abort(reason);
    if (this.#active && this.#active === executor.motion) executor.end(reason);
    for (const follow of this.#follows.splice(0)) follow();
  }
}
