import type { Commandable } from "../axis/commandable";
import type { Job } from "../axis/commands/job";
import { nextOrder, type Origin } from "../axis/commands/origin";
import { isStop } from "../axis/commands/parse";
import { CANCELLED } from "../common/cancellation";
import { busyInCycle, hasCode } from "../common/errors";
import { isByHand, type Source } from "../common/events";
import { t } from "../common/text";
import { BrokenLists } from "./broken-lists";
import { GroupMotion, type LatestMotions } from "./group-motion";
import { type Sent, submitOperation } from "./group-operation";
import { homeInTurn, homeThroughPauses, needsTurns } from "./homing";
import { OperatorStops, type Stoppable } from "./operator-stops";
import type { Group, Order, Performer } from "./orders";
import { type Result, resultOf } from "./result";

export const STALE_NOTICE = t`An operator's stop has come since this message's sequence began, so it starts nothing. For a new start, set msg.motion.since to a timestamp.`;
const ENDED_RUN_NOTICE = t`This message belongs to a run of a cycle that has ended, so it starts nothing.`;

/** The one way in. Each source of commands calls `dispatch`, and whether a command may act is decided here. */
export class Dispatcher {
  readonly stops = new OperatorStops();
  readonly #lists = new BrokenLists();
  readonly #closed = new WeakSet<Source>();
  readonly #latest = new WeakMap<Source, LatestMotions>();

  /** Makes the origin of a command that comes in no message. A button's command is as old as its press. */
  originOf(source: Source, ageMs = 0): Origin {
    const since = this.stops.now() - Math.max(0, Math.floor(ageMs));
    return { source, order: nextOrder(), sequence: { since, isUnderWay: false } };
  }

  /** Resolves when the command is done or aborted, and rejects with a `MotionError`. */
  async dispatch(asked: Order<Commandable | Performer> | Group, origin: Origin): Promise<Result> {
    if ("orders" in asked) return this.#attempt(asked, origin, (each) => this.#toGroup(asked, each));
    const { target, request } = asked;
    if ("perform" in target) return this.#toPerformer(target, target.accept(request, origin));
    const group = { orders: [{ target, request }] };
    return this.#attempt(
      group,
      origin,
      (each) => (this.#toAxes(group.orders, group, each) as [Sent])[0].job.outcome,
    );
  }

  /** Ends a message that has not become a command, and that may have been meant as a move. */
  refuse(
    error: unknown,
    targets: readonly Commandable[],
    origin: Origin,
    isQueued: boolean,
    concerned: readonly Stoppable[] = targets,
  ): Result {
    this.dropMove(targets, origin, isQueued);
    return this.#endBadly(error, concerned, origin);
  }

  /** Notes that a move has not reached its axes. Neither their queues nor the move's list may skip it. */
  dropMove(targets: readonly Commandable[], { row, source }: Origin, isQueued: boolean): void {
    if (isInAuto(source, targets)) return;
    for (const { queue } of targets) queue.refuse(isQueued);
    if (row) this.#lists.add(row);
  }

  /** Is called when a source's node closes. Its motions, waits and pulses on these targets end, and it can start no more. */
  close(source: Source, targets: readonly Pick<Commandable, "withdraw">[]): void {
    this.#closed.add(source);
    for (const target of targets) target.withdraw(source, "closed");
  }

  #attempt(group: Group, origin: Origin, send: (origin: Origin) => Promise<Result>): Promise<Result> {
    return group.orders[0]?.request.name === "home" ? homeThroughPauses(group, origin, send) : send(origin);
  }

  /** Ends the jobs that may not act, and says whether the others may. A stop and a safe value are always carried out. */
  #admit(
    jobs: readonly Job[],
    concerned: readonly Stoppable[],
    { source, sequence, isRetained }: Origin,
  ): boolean {
    const others = jobs.filter((job) => (job.role !== "stop" && !job.secures) || job.ending);
    const mayGoOn = source.kind !== "step" && others.every((job) => job.ending ?? job.startsNothing);
    if (isRetained) {
      for (const job of jobs) job.abortsAs = "retained";
      // Releasing a motor may drop its load, so that counts as starting something.
      for (const job of jobs) if (others.includes(job) || job.halt === "disable") job.finish();
      return false;
    }
    if (isInAuto(source, concerned) && !jobs.every(isAllowedInAuto)) {
      for (const job of jobs) job.fail(busyInCycle());
      return false;
    }
    if (!mayGoOn && this.stops.hasEnded(sequence, concerned)) {
      for (const job of others) job.abort("stopped", sequence.run ? ENDED_RUN_NOTICE : STALE_NOTICE);
      return false;
    }
    if (this.#closed.has(source)) for (const job of others) job.abort("closed");
    if (others.some(({ ending }) => ending)) for (const job of others) job.abort("stopped");
    // A step waits during a pause. A button must act now or never.
    for (const job of others)
      if ((source.kind === "step" || isByHand(source)) && !job.ending)
        job.waitsInPause = source.kind === "step" && !job.startsNothing && !job.spec.isJog;
    return true;
  }

  async #toPerformer(target: Performer, job: Job): Promise<Result> {
    const concerned = target.concerns(job);
    const { origin } = job;
    const isStale = (): boolean => !job.startsNothing && this.stops.hasEnded(origin.sequence, concerned);
    this.#admit([job], concerned, origin);
    if (!job.ending)
      target.perform(job, isStale).then(
        (outcome) => job.conclude(outcome),
        (error: unknown) => {
          if (error !== CANCELLED) job.fail(error);
          else job.conclude(isStale() ? { reason: "stopped", notice: STALE_NOTICE } : { reason: "closed" });
        },
      );
    const result = await job.outcome.catch((error: unknown) => this.#endBadly(error, concerned, origin));
    return this.#endStep(result, isStop(job.command.name), concerned, origin);
  }

  async #toGroup(group: Group, origin: Origin): Promise<Result> {
    const { source, sequence, order } = origin;
    const { orders, locks } = group;
    const targets = orders.map(({ target }) => target);
    const send = (some: readonly Order[]): Promise<Result> => resultOf(this.#toAxes(some, group, origin));
    if (locks) for (const machine of locks.machines) machine.stopLines(locks.kind);
    const ending = needsTurns(group) ? homeInTurn(group, origin, send) : send(orders);
    if (locks) {
      const time = this.stops.stopAll(targets, sequence);
      for (const machine of locks.machines) machine.lock(source, locks.kind, time);
    }
    const result = await ending.catch((error: unknown) => this.#endBadly(error, targets, origin));
    const areStops = orders.every(({ request }) => isStop(request.name));
    const isStopped = !areStops && targets.some(({ queue }) => queue.wasStoppedAfter(order));
    return this.#endStep(result, areStops, targets, origin, isStopped);
  }

  /** No sequence goes on from a step that a stop has overtaken. But an operator's second press is a valid stop too. */
  #endStep(
    result: Result,
    isAStop: boolean,
    targets: readonly Stoppable[],
    { source, sequence }: Origin,
    isStopped = false,
  ): Result {
    if (source.kind !== "step" || result.reason) return result;
    const hasEnded = this.stops.hasEnded(sequence, targets) && (!isAStop || sequence.isUnderWay);
    return hasEnded || isStopped ? { ...result, reason: "stopped" } : result;
  }

  /** Wrong arguments do not matter in a step whose sequence has ended, and an error would start a new sequence. */
  #endBadly(error: unknown, targets: readonly Stoppable[], { source, sequence, order }: Origin): Result {
    // The error itself may have ended the run.
    const wasInRun = (sequence.run?.endOrder ?? 0) > order;
    const isMoot =
      source.kind === "step" &&
      !wasInRun &&
      hasCode(error, "INVALID_ARGUMENT", "OUT_OF_RANGE", "UNSUPPORTED");
    if (isMoot && this.stops.hasEnded(sequence, targets)) return { payload: null, reason: "stopped" };
    throw error;
  }

  /** `orders` are all the orders of the group, or those of one turn of a homing. */
  #toAxes(orders: readonly Order[], group: Group, origin: Origin): Sent[] {
    const { source, row } = origin;
    const all = orders.map(({ target, request }) => ({ target, job: target.accept(request, origin) }));
    const mayAct = this.#admit(
      all.map(({ job }) => job),
      group.orders.map(({ target }) => target),
      origin,
    );
    const stops = all.filter(({ job }) => job.role === "stop" && !job.ending);
    const others = all.filter((sent) => !stops.includes(sent));
    const motions = origin.isRetained ? [] : others.filter(({ job }) => job.role === "motion");
    if (row) for (const { job } of motions) this.#lists.watch(row, job);
    if (motions.length > 0 && stops.length > 0) regroup(stops, motions, source);
    const byOperator = stops.filter(
      ({ job }) => job.command.name === "stop" && (source.kind === "panel" || source.kind === "sidebar"),
    );
    for (const { target } of byOperator) this.stops.stopOne(target);
    for (const { target, job } of movingFirst(stops)) target.stop(job);
    for (const { target } of byOperator) target.events.tell({ kind: "operatorStop" }, source);
    if (!mayAct) submitOperation(others.filter(({ job }) => !job.ending));
    else if (motions.length > 0) this.#move(motions, group, origin);
    else if (!others.some(({ job }) => job.role === "feed")) submitOperation(others);
    else for (const { target, job } of others) if (!job.ending) target.control?.(job);
    return all;
  }

  #move(motions: readonly Sent[], { together, checkTurn }: Group, { source, row }: Origin): void {
    const latest = this.#latest.get(source) ?? new Map<string, GroupMotion>();
    this.#latest.set(source, latest);
    new GroupMotion(
      motions.map(({ target, job }) => target.participate(job)),
      latest,
      {
        together: together === true && motions.length > 1,
        checkTurn,
        isAfterMissingRow: () => row !== undefined && this.#lists.isAfterMissing(row),
      },
    ).submit();
  }
}

/** Whether an operator's command meets a running cycle. */
function isInAuto(source: Source, targets: readonly Stoppable[]): boolean {
  return isByHand(source) && targets.some(({ isInCycle }) => isInCycle);
}

/** In a cycle an operator can look, stop, and use the `feed` commands, among which are those of the cycle. */
function isAllowedInAuto({ role, halt }: Job): boolean {
  return role === "read" || role === "feed" || (role === "stop" && halt !== "disable");
}

/** Speed 0 for some axes, as from a joystick, is no reason to stop the rest, unless their new motion fails. */
function regroup(stops: readonly Sent[], motions: readonly Sent[], source: Source): void {
  for (const { target } of stops) target.releasePartners(source);
  for (const { target, job } of motions) {
    job.onEnd(() => {
      if (job.ending !== "done" && job.ending !== "replaced")
        queueMicrotask(() => target.withdraw(source, "stopped"));
    });
  }
}

/** The stops of the axes that move go first on a line that they share with others. */
function movingFirst(stops: readonly Sent[]): Sent[] {
  return stops.toSorted((a, b) => Number(b.target.mayBeMoving) - Number(a.target.mayBeMoving));
}
