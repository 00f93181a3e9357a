import type { Command } from "../../common/arguments";
import { t } from "../../common/text";
import type { Commandable, Participant } from "../commandable";
import type { AbortReason, Job } from "../commands/job";
import type { CommandQueue } from "../commands/queue";
import type { Reading } from "../drive";
import type { AxisInputs } from "../inputs/axis-inputs";
import type { Trigger } from "../inputs/trigger";
import { plan } from "../procedures/plan";
import type { HeldJog, PlanContext, Procedure } from "../procedures/procedure";
import type { AxisSettings } from "../settings";
import type { Destination, TaughtPoints } from "../taught-points";
import type { ActiveMotion, Partners, PreparedLeg } from "./active-motion";
import { holdMsOf, type JogHold } from "./jog-hold";
import { LegRunner, type MovedAxis, prepareLeg } from "./leg-runner";

interface ParticipatingAxis extends Commandable, MovedAxis {
  readonly settings: AxisSettings;
  readonly inputs: AxisInputs;
  readonly points: TaughtPoints | undefined;
  readonly switchMates: readonly unknown[];
}

/** Takes a motion command of one axis from its arrival to its first leg. */
export class AxisParticipant implements Participant {
  readonly queues: readonly CommandQueue[];
  readonly jog: JogHold;
  #from: Reading | undefined;
  /** The revision of the reference when the axis was read. */
  #revision: number | undefined;
  #plan: { readonly first: PreparedLeg; readonly procedure: Procedure } | undefined;
  #motion: ActiveMotion | undefined;
  #destination: Destination | undefined;

  constructor(
    readonly job: Job,
    readonly target: ParticipatingAxis,
  ) {
    this.queues = [target.queue];
    this.jog = target.executor.jog;
  }

  get isStopping(): boolean {
    return this.target.executor.isStopping;
  }

  get isReady(): boolean {
    const { coordinates, monitor, executor, feed } = this.target;
    if (feed.isPaused && this.job.waitsInPause) return false;
    const isCurrent = monitor.reading !== undefined && coordinates.reference.revision === this.#revision;
    return isCurrent && !executor.isStopping && (executor.isAtRest || !this.job.isQueued);
  }

  get isPaused(): boolean {
    return this.#isActive && this.#motion?.partners !== undefined && this.target.feed.isPaused;
  }

  get #sharedSwitch(): PlanContext["sharedSwitch"] {
    const { spec, onlyReleases } = this.job;
    return spec.isHoming && this.target.switchMates.length > 0 ? { onlyReleases } : undefined;
  }

  get #isActive(): boolean {
    return this.#motion !== undefined && this.#motion === this.target.executor.motion;
  }

  get needsRest(): boolean {
    return this.#from?.moving === true && this.#plan?.first.prepared.needsRest === true;
  }

  check(): void {
    const { command, spec, isQueued } = this.job;
    this.target.gate.admitArrival(this.job);
    // The moves before a queued move may change what it means, and its error must come after their results.
    if (!isQueued) this.target.coordinates.check(command, spec);
  }

  fits(): boolean {
    const { reading } = this.target.monitor;
    try {
      if (reading) plan(this.job.command, this.target, reading);
      return true;
    } catch {
      return false;
    }
  }

  awaitStop(): Promise<void> {
    return this.target.executor.awaitStop(this.job.call);
  }

  async read(): Promise<void> {
    const { coordinates, monitor, executor, inputs, settings, permit } = this.target;
    this.#plan = undefined;
    if (settings.permit.length > 0) await permit.refresh(this.job.call.signal);
    const input = this.job.spec.isHoming ? settings.homing?.input : this.job.command.values.until;
    if (typeof input === "string") await inputs.refresh(input, this.job.call.signal);
    if ("point" in this.job.command.values) await this.target.points?.settled();
    // An input must be known to be off at the start, so the reading must be newer than the message.
    const last = executor.hasJustArrived && input === undefined ? monitor.freshReading : undefined;
    const reading = last ?? (await monitor.read(this.job.call));
    this.#revision = coordinates.reference.revision;
    this.#from = { ...reading, moving: reading.moving || executor.activity !== undefined };
    if (this.job.isQueued && reading.moving && executor.state === "idle") executor.yieldToExternal()(reading);
  }

  async prepare(command: Command, byClearance = false): Promise<void> {
    const from = reached(this.#from);
    this.#plan = undefined;
    this.admit();
    const { first, procedure } = plan(command, this.target, from, {
      jog: this.job.spec.isJog ? await this.#heldJog() : undefined,
      sharedSwitch: this.#sharedSwitch,
      byClearance,
      onTrigger: (trigger) => this.#report(trigger),
      onDestination: (destination) => {
        this.#destination = destination;
        this.job.cell = destination.cell;
      },
    });
    this.#plan = { first: await prepareLeg(this.target, this.job, first, from, this.job.call), procedure };
  }

  admit(): void {
    const { gate, monitor } = this.target;
    gate.admitMotion(this.job, reached(monitor.reading));
    if (this.#plan) gate.admitLeg(this.job, this.#plan.first.motion, reached(this.#from));
  }

  takeOver(partners: Partners): void {
    const { spec } = this.job;
    const { first } = reached(this.#plan);
    this.#motion = this.target.executor.takeOver(this.job, partners);
    if (spec.isHoming) this.target.coordinates.reference.distrust();
    this.#motion.isResumable = !spec.isJog && !spec.isHoming && !first.prepared.cannotResume;
    // The input may come on while the axis is still braking before the new motion.
    if (first.latch) this.target.executor.arm(this.#motion, first.latch);
  }

  syncPause(): void {
    if (this.#isActive) this.target.executor.syncPause();
  }

  async comeToRest(): Promise<void> {
    if (!this.#from?.moving) return;
    this.#from = await this.target.executor.comeToRest(reached(this.#motion));
    // The jog's target was to lie just ahead, and the motor may have passed that target while it braked.
    if (!this.job.spec.isJog) return;
    await this.prepare(this.job.command);
    if (this.#isActive) this.admit();
  }

  start(): Promise<void> {
    const { first, procedure } = reached(this.#plan);
    return new LegRunner(this.target, this.job, reached(this.#motion), procedure).start(
      first,
      reached(this.#from),
    );
  }

  /** A cell counts as taken only if the move to it is done, so a stop skips none. */
  record(): Promise<void> | undefined {
    const { job } = this;
    const setReached = this.#destination?.setReached;
    if (!setReached) return undefined;
    const taken = setReached(true).catch((error: unknown) => this.fail(error));
    // If the undo fails, the disk counts one cell too many as taken, which does no harm.
    job.onEnd(() => job.ending === "done" || void setReached(false).catch(() => undefined));
    return taken;
  }

  fail(error: unknown): void {
    const { queue, executor } = this.target;
    if (!this.#motion) queue.fail(this.job, error);
    else if (this.#isActive) executor.fail(error);
  }

  withdraw(reason: AbortReason): void {
    const { executor } = this.target;
    const { ending, spec } = this.job;
    if (!this.#motion) this.job.abort(reason);
    if (!this.#isActive) return;
    // The message has ended already, so only the log can report the stop.
    if (ending === "done" && !spec.isJog)
      this.target.events.warn(t`Stopped, because another axis of the same step has failed or was stopped.`);
    executor.end(reason);
  }

  #report({ count, uncertainty }: Trigger): void {
    const { scale } = this.target.coordinates;
    this.job.trigger = {
      position: scale.toPosition(count),
      uncertainty: Math.abs(scale.toUnits(uncertainty)),
    };
  }

  async #heldJog(): Promise<HeldJog | undefined> {
    const { job, jog } = this;
    const { drive, coordinates } = this.target;
    const reach = await drive.readReach?.(job.call, coordinates.ramps(job.command.values));
    const before = this.target.executor.motion?.leg?.sent;
    const speedBefore = Math.abs((before && "speed" in before ? before.speed : null) ?? 0);
    const remainingMs = (): number => (this.#motion && jog.isRunning ? jog.remainingMs : holdMsOf(job));
    return reach && { reach, speedBefore, remainingMs, scale: (speed) => this.target.feed.scale(speed) };
  }
}

/** Gives a value that an earlier step must have made. */
function reached<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error("a step of a motion was taken before its time");
  return value;
}
