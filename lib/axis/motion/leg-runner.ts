import { isDeepStrictEqual } from "node:util";
import type { Call } from "../../common/call";
import { CANCELLED, Canceller } from "../../common/cancellation";
import { hasCode, MotionError } from "../../common/errors";
import { t } from "../../common/text";
import { until } from "../../common/time";
import type { Gate } from "../admission";
import type { Job } from "../commands/job";
import type { CompletionCheck, PreparedMotion, Reading } from "../drive";
import type { Latch } from "../inputs/latch";
import type { Course } from "../permit/course";
import type { Permit } from "../permit/permit";
import type { Leg, Procedure } from "../procedures/procedure";
import type { ActiveMotion, PreparedLeg } from "./active-motion";
import type { Executor } from "./executor";
import { follow, type FollowedAxis } from "./follow";

/** The check for a leg whose input came on before the leg could be sent. */
const NOT_SENT: CompletionCheck = { arrived: () => true };
/** Stands in for a leg that is not sent, such as one of less than a step. */
const STAY: PreparedMotion = {
  needsRest: true,
  start: () => Promise.resolve({ arrived: ({ moving }) => !moving }),
};

export interface MovedAxis extends FollowedAxis {
  readonly gate: Gate;
  readonly executor: Executor;
  readonly course: Course;
  readonly permit: Permit;
}

/** Has the drive check a leg, with the present override and ramps. Nothing is sent. */
export async function prepareLeg(
  axis: MovedAxis,
  job: Job,
  leg: Leg,
  from: Reading,
  call: Call,
): Promise<PreparedLeg> {
  const { drive, feed, coordinates, course, permit } = axis;
  const ramps = coordinates.ramps(job.command.values);
  // The gate admits a leg within the tolerance without a permit. Many such legs must not add up to a motion.
  const mustStay = !course.spanOf(leg.motion, from) && permit.failing !== undefined;
  if (!leg.motion || mustStay) return { ...leg, sent: null, factor: 1, prepared: STAY };
  const factor = "speed" in leg.motion ? feed.factorFor(job) : 1;
  const sent = coordinates.range.adapt({ ...(await feed.apply(leg.motion, call, factor)), ramps }, from);
  const offered = await drive.prepare(sent, from, call);
  // With a gentler ramp the motor would overrun a nearby target or soft limit.
  const mayOverrun = offered.brakesLater && (coordinates.limits.exist || "target" in sent);
  return { ...leg, sent, factor, prepared: mayOverrun ? { ...offered, needsRest: true } : offered };
}

/** Sends each leg of a motion, and follows it. After a pause, the same leg is sent again from where the axis is. */
export class LegRunner {
  constructor(
    private readonly axis: MovedAxis,
    private readonly job: Job,
    private readonly motion: ActiveMotion,
    private readonly procedure: Procedure,
  ) {}

  /** Resolves when the drive has taken the first leg, or the motion has paused or ended before that. */
  start(first: PreparedLeg, from: Reading): Promise<void> {
    const {
      axis: { executor },
      job,
      motion,
    } = this;
    const {
      name,
      values: { timeoutMs },
    } = job.command;
    if (typeof timeoutMs === "number" && motion === executor.motion) {
      const text = t`<${name}> did not end within ${timeoutMs} ms, counted at an override of 100%. Raise <timeoutMs> or the speed, or look for a jam.`;
      motion.timeout.start(timeoutMs, () => executor.fail(new MotionError("TIMEOUT", text)));
    }
    return new Promise(
      (started) => void executor.supervise(motion, this.#run(first, from, started)).then(started),
    );
  }

  async #run(first: PreparedLeg, start: Reading, onStarted: () => void): Promise<void> {
    const { axis, job, motion } = this;
    const { executor } = axis;
    let prepared = motion.isSuspended ? undefined : first;
    let from = start;
    for (let leg: Leg | undefined = first; leg; prepared = undefined) {
      if (motion.isSuspended) {
        onStarted();
        from = await executor.awaitResume(motion);
      }
      const { call } = motion;
      try {
        const { latch, stage } = leg;
        if (stage !== undefined) {
          onStarted();
          from = await this.#awaitStage(stage, call);
          leg = this.procedure.next(from).value ?? { motion: null };
          continue;
        }
        if (latch) executor.arm(motion, latch);
        if (!latch?.signal.isCancelled) prepared ??= await this.#prepareNext(leg, from, call);
        if (from.moving && prepared?.prepared.needsRest) from = await executor.comeToRest(call);
        const check =
          prepared && !latch?.signal.isCancelled ? await this.#send(prepared, from, call) : NOT_SENT;
        call.signal?.throwIfCancelled();
        executor.noteTaken(motion, job, check);
        onStarted();
        from = await (latch
          ? this.#followToInput(latch, check, from, call)
          : follow(axis, motion, check, from, call));
        call.signal?.throwIfCancelled();
        if (!from.moving) axis.course.release();
        leg = this.procedure.next(from).value ?? undefined;
        if (leg) executor.noteLegEnded();
        else executor.noteArrived(motion, from);
      } catch (error) {
        if (error !== CANCELLED || motion.signal.isCancelled) throw error;
      }
    }
  }

  /** The axis rests meanwhile. Gives a reading from after the wait. */
  async #awaitStage(stage: number, call: Call): Promise<Reading> {
    const { axis, job, motion } = this;
    axis.course.release();
    await motion.partners?.awaitStage?.(job, stage, call.signal);
    await axis.permit.refresh(call.signal);
    const reading = await axis.monitor.read(call);
    call.signal?.throwIfCancelled();
    return reading;
  }

  async #prepareNext(leg: Leg, from: Reading, call: Call): Promise<PreparedLeg> {
    const { axis, job } = this;
    axis.gate.admitMotion(job, from);
    axis.gate.admitLeg(job, leg.motion, from);
    const next = await prepareLeg(axis, job, leg, from, call);
    if (job.spec.isJog && from.moving && next.prepared.needsRest)
      throw new MotionError("BUSY", t`A raw command, a new parameter or another master has changed it.`);
    return next;
  }

  /** The drives of one command are all loaded first, so that their starts go back to back. */
  async #send(leg: PreparedLeg, from: Reading, call: Call): Promise<CompletionCheck> {
    const { axis, job, motion } = this;
    call.signal?.throwIfCancelled();
    axis.executor.noteSending(motion, leg);
    await leg.prepared.load?.(from, call);
    const allLoaded = motion.partners?.exist ? motion.partners.awaitStart?.(job) : undefined;
    // An axis that is still in its last motion cannot wait, because nothing would watch that motion meanwhile.
    if (allLoaded && !from.moving) await until(allLoaded, call.signal);
    call.signal?.throwIfCancelled();
    if (leg.latch?.signal.isCancelled) return NOT_SENT;
    return leg.prepared.start(from, allLoaded ? { ...call, priority: "start" } : call);
  }

  /** Gives a reading from after the input has come on, or the reading at the leg's own end. */
  async #followToInput(latch: Latch, check: CompletionCheck, from: Reading, call: Call): Promise<Reading> {
    const { monitor, executor } = this.axis;
    const signal = new Canceller(latch.signal, call.signal);
    try {
      return await follow(this.axis, this.motion, check, from, { ...call, signal });
    } catch (error) {
      const { reading } = monitor;
      const edge = reading && hasCode(error, "NOT_REACHED") ? check.edgeStop?.(reading) : undefined;
      if (edge && isDeepStrictEqual(edge, latch.input.terminal))
        latch.catchUnseen(from.count ?? 0, reading?.count ?? 0);
      else if (error !== CANCELLED || call.signal?.isCancelled) throw error;
    }
    let last = await (latch.options.brakes ? executor.comeToRest(call) : monitor.read(call));
    // A drive that reports by itself may have given a count from before the edge.
    while (latch.needsSample && last.count !== null) last = await monitor.read(call);
    return last;
  }
}
