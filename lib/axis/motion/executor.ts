import type { Call } from "../../common/call";
import { CANCELLED } from "../../common/cancellation";
import { hasCode, isAway } from "../../common/errors";
import { t } from "../../common/text";
import { Timer, until, Wakeup } from "../../common/time";
import type { AbortReason, Job } from "../commands/job";
import { nextOrder } from "../commands/origin";
import type { CommandQueue } from "../commands/queue";
import type { CompletionCheck, HaltKind, Reading } from "../drive";
import type { AxisEvents } from "../events";
import type { Activity } from "../feedback/status";
import type { Latch } from "../inputs/latch";
import type { AxisMemory } from "../memory";
import { type MotionEvent, type MotionState, nextState } from "../state";
import { STOPS_FIRST_MS } from "../supervisor";
import { ActiveMotion, type Partners, type PreparedLeg } from "./active-motion";
import { FAILURE_NOTICE, reportFailure } from "./failure";
import { driveFault, follow, type FollowedAxis } from "./follow";
import { JogHold } from "./jog-hold";
import { type Halt, StopController } from "./stop-controller";

/** Someone else's motion counts as over after this much rest. */
const EXTERNAL_END: CompletionCheck = { arrived: (_, { restMs }) => restMs >= 100 };

export interface ExecutingAxis extends FollowedAxis {
  readonly memory: Pick<AxisMemory, "isStopPending" | "jogHoldMs">;
  readonly queue: CommandQueue;
  readonly events: AxisEvents;
  readonly onChange: () => void;
}

/** Owns the motion state of an axis. It starts, pauses, resumes and ends motions, and stops the axis. */
export class Executor {
  readonly jog: JogHold;
  /** Whether the axis may be in a motion that this node started, seen or not. */
  isResponsible = false;
  #state: MotionState;
  /** The axis has a motion unless it is idle, is stopping, or has a stop pending. */
  #motion: ActiveMotion | undefined;
  readonly #stops: StopController;
  /** Is notified when a paused motion may be able to resume. */
  readonly #wakeup = new Wakeup();
  readonly #makingSure = new Timer();
  /** How many turns the queue had given when the last motion arrived. Missing if the axis has been stopped since. */
  #arrivalTurn: number | undefined;
  #wasStopRefused = false;
  #isClosed = false;
  #dueStop: (() => void) | undefined;

  constructor(private readonly axis: ExecutingAxis) {
    this.#state = axis.memory.isStopPending ? "stopPending" : "idle";
    this.jog = new JogHold(
      axis.memory,
      () => void this.end("stopped"),
      () => axis.monitor.wake(),
    );
    this.#stops = new StopController(axis.drive, axis.monitor, (failure) => this.#onStopEnded(failure));
  }

  get state(): MotionState {
    return this.#state;
  }

  get motion(): ActiveMotion | undefined {
    return this.#motion;
  }

  get activity(): Activity {
    if (!this.#motion || this.#state === "waiting" || this.isPausedAtRest) return undefined;
    return this.#motion.job?.spec.isHoming ? "homing" : "moving";
  }

  /** Whether the axis keeps a motion at rest, because this axis or a partner is paused. */
  get isPausedAtRest(): boolean {
    return this.#state === "paused" && this.#mustPause;
  }

  get #mustPause(): boolean {
    return this.axis.feed.isPaused || this.#motion?.partners?.isPaused === true;
  }

  /** Whether a queued motion may have its turn. With a stop pending it may, and then finds the drive offline. */
  get isAtRest(): boolean {
    return this.#state === "idle" || this.#state === "stopPending";
  }

  /** Whether a stop is under way or pending, so that no motion may begin. */
  get isStopping(): boolean {
    return this.#stops.current !== undefined || this.#state === "stopPending";
  }

  /** Whether nothing has been done with the drive between the last motion's arrival and the current turn. */
  get hasJustArrived(): boolean {
    return this.#state === "idle" && this.#arrivalTurn === this.axis.queue.turns - 1;
  }

  /** False if the axis rests, or if someone else moves it. */
  get needsLastStop(): boolean {
    return this.isResponsible || (this.#state !== "idle" && this.#state !== "external");
  }

  /** Waits until no stop is under way or pending. Rejects if a stop fails. */
  async awaitStop(call: Call): Promise<void> {
    while (this.isStopping) {
      // A stop that is pending at the close is left to the next node.
      if (this.#isClosed) throw CANCELLED;
      const halt = this.#stops.current;
      // After a reading, `see` sends a pending stop again.
      await (halt ? until(halt.rested, call.signal) : this.axis.monitor.read(call));
    }
  }

  async readAfterStop(call: Call): Promise<Reading> {
    for (;;) {
      await this.awaitStop(call);
      const reading = await this.axis.monitor.read(call);
      if (!this.isStopping) return reading;
    }
  }

  /** Makes a motion that has passed the gate the active motion. Nothing is sent yet. */
  takeOver(job: Job, partners: Partners): ActiveMotion {
    const motion = this.#replace("admitted", job, partners);
    this.axis.queue.start(job);
    return motion;
  }

  arm(motion: ActiveMotion, latch: Latch): void {
    if (motion === this.#motion) latch.arm(this.axis.monitor, motion.signal, (error) => this.fail(error));
  }

  /** Stops the axis before a motion that the drive takes only at rest. */
  comeToRest({ signal }: Pick<Call, "signal">): Promise<Reading> {
    signal?.throwIfCancelled();
    return until(this.#stops.halt("stop").rested, signal);
  }

  noteSending(motion: ActiveMotion, leg: PreparedLeg): void {
    motion.setLeg(leg);
    this.isResponsible = true;
    this.#stops.expect(leg.sent);
    this.axis.coordinates.reference.expectMotion(leg.sent, leg.target, leg.prepared.zeroesOnTheWay);
  }

  noteLegEnded(): void {
    this.#apply("legEnded");
  }

  noteTaken(motion: ActiveMotion, job: Job, check: CompletionCheck): void {
    this.#apply("taken");
    this.axis.onChange();
    const hasEnd = !job.isEndless && (check.arrived !== undefined || motion.leg?.latch !== undefined);
    if (job.ending || hasEnd) return;
    if (job.spec.isJog) this.jog.renew(job);
    job.finish();
    motion.partners?.arrive?.(job);
  }

  /** Waits for the resume. A new motion that arrived during the pause, and replaces this motion, goes first. */
  async awaitResume(motion: ActiveMotion): Promise<Reading> {
    const { monitor, queue } = this.axis;
    const { signal } = motion;
    const mayGoOn = (): boolean =>
      this.#state === "paused" && !this.#mustPause && !this.isStopping && !queue.hasReplacement;
    for (;;) {
      while (!mayGoOn()) await this.#wakeup.wait(Infinity, signal);
      const reading = await monitor.read({ priority: "command", signal });
      signal.throwIfCancelled();
      if (!mayGoOn()) continue;
      this.#apply("resume");
      motion.resume();
      return reading;
    }
  }

  supervise(motion: ActiveMotion, work: Promise<void>): Promise<void> {
    return work.catch((error: unknown) => {
      if (this.#motion === motion) this.fail(error);
    });
  }

  noteArrived(motion: ActiveMotion, reading: Reading): void {
    const { job, partners } = motion;
    this.#apply("arrived");
    // A command that has its turn now may yet change the drive.
    this.#arrivalTurn = reading.moving || this.axis.queue.isInTurn ? undefined : this.axis.queue.turns;
    this.isResponsible = false;
    motion.timeout.cancel();
    motion.rest();
    // A run that has reached its soft limit has not arrived where the others are going.
    if (job?.ending) partners?.leave();
    if (!job || job.ending || !partners?.arrive) this.#finish(motion);
    else partners.arrive(job, () => this.#finish(motion));
    this.axis.onChange();
  }

  /** Brings the axis to rest if this axis or a partner is paused. Otherwise lets the motion resume. */
  syncPause(): void {
    const motion = this.#motion;
    this.wake();
    if (!this.#mustPause || ["waiting", "pausing", "paused"].includes(this.#state)) return;
    this.jog.latch();
    if (motion?.isResumable) {
      this.#apply("pause");
      motion.suspend();
      this.#stops.halt("stop");
    } else if (motion ?? (this.isResponsible || this.axis.monitor.reading?.moving)) {
      this.end("stopped");
    }
  }

  /** Something has changed that a paused motion may be waiting for. */
  wake(): void {
    this.#wakeup.notify();
  }

  /** Yields to an external motion. Call the result when the drive has the motion. `onLeave` reports an early end. */
  yieldToExternal(broadcast?: Job, onLeave?: () => void): (from: Reading) => void {
    const motion = this.#replace("externalMotion", undefined, onLeave && { leave: onLeave });
    motion.broadcast = broadcast;
    return (from) => {
      if (this.#motion !== motion) return;
      const followed = follow(this.axis, motion, EXTERNAL_END, from, motion.call);
      void this.supervise(
        motion,
        followed.then(() => this.#finish(motion)),
      );
      this.axis.onChange();
    };
  }

  /** Ends the active motion and all waiting motions, and brings the axis to rest. */
  stop(kind: HaltKind, reason: AbortReason, order: number): Halt {
    const { motion, halt } = this.#halt(kind);
    this.jog.latch();
    motion?.abort(reason);
    this.axis.queue.overtake(reason, order);
    this.axis.onChange();
    return halt;
  }

  /** Like `stop`, for an idle axis. That stop is only a precaution, so it is sent a little later. */
  stopSoon(kind: HaltKind, reason: AbortReason, order: number): void {
    this.jog.latch();
    this.axis.queue.overtake(reason, order);
    this.#makingSure.start(
      STOPS_FIRST_MS,
      () => this.#state === "idle" && !this.isResponsible && this.#halt(kind),
    );
  }

  /**
   * Like `stop`, behind a broadcast stop. Ending many motions takes milliseconds, and must not delay that frame. A running
   * motion goes on only by readings, and no other request overtakes a stop, so the motion sends nothing meanwhile.
   */
  stopAfter(lineStop: Promise<unknown>, kind: HaltKind, reason: AbortReason, order: number): void {
    const motion = this.#motion;
    this.jog.latch();
    this.axis.queue.overtake(reason, order);
    this.#dueStop = () => {
      this.#dueStop = undefined;
      if ((this.#motion ?? motion) === motion) this.end(reason, kind);
    };
    void lineStop.then(() => this.#dueStop?.());
  }

  /** Ends the active motion and the motions that are queued behind it. Later motions go on. */
  end(reason: AbortReason, kind: HaltKind = "stop"): Halt {
    const { motion, halt } = this.#halt(kind);
    motion?.abort(reason);
    if (motion) this.axis.queue.abortFollowers(reason);
    this.axis.onChange();
    return halt;
  }

  /** Fails the active motion, if there is one. */
  fail(error: unknown): void {
    const motion = this.#motion;
    if (!motion) return;
    const { job, partners } = motion;
    const { halt } = this.#halt("stop");
    this.jog.latch();
    // The job must end with its own error, even if a lock aborts the other jobs.
    if (job) this.axis.queue.remove(job);
    this.axis.events.failMotion(error, job);
    partners?.leave();
    // A motion that is not queued finds out in its own turn that the drive is offline.
    const mustEnd = (other: Job): boolean => other.mayMove && (other.isQueued || !isAway(error));
    this.axis.queue.abortAll("stopped", mustEnd, FAILURE_NOTICE);
    this.axis.onChange();
    void reportFailure(motion, error, halt, this.axis);
  }

  /** The axis calls this with every reading. */
  see(reading: Reading, hasNewFault: boolean): void {
    this.#dueStop?.();
    if (this.#state === "stopPending") this.#halt("stop", "reachable");
    if (hasNewFault)
      this.fail(this.#motion?.check?.explain?.(reading) ?? driveFault(reading, this.axis.drive));
  }

  /** Ends the motion when the node closes, and gives the last stop if one is needed. */
  shutDown(): Halt | undefined {
    this.#makingSure.cancel();
    this.#dueStop?.();
    this.jog.close();
    if (this.needsLastStop) return this.stop("stop", "closed", nextOrder());
    if (this.#motion) this.#leave("finished");
    return undefined;
  }

  /** Stops waiting for a stop. Returns true if the drive has not confirmed the stop. */
  close(): boolean {
    this.#isClosed = true;
    this.#stops.close();
    if (this.#state === "stopping") this.#apply("unreachable");
    return this.#state === "stopPending";
  }

  #apply(event: MotionEvent): void {
    this.#state = nextState(this.#state, event);
    if (["idle", "waiting", "paused"].includes(this.#state)) this.axis.coordinates.reference.expectRest();
  }

  /** Applies an event that ends the active motion, and gives the ended motion. */
  #leave(event: MotionEvent): ActiveMotion | undefined {
    this.#apply(event);
    const motion = this.#motion;
    this.#motion = undefined;
    this.jog.end();
    motion?.cancel();
    return motion;
  }

  #replace(event: MotionEvent, job?: Job, partners?: ActiveMotion["partners"]): ActiveMotion {
    const replaced = this.#leave(event);
    const motion = new ActiveMotion(this.axis.monitor, job, partners);
    this.#motion = motion;
    replaced?.abort("replaced");
    return motion;
  }

  /** Cancels what the active motion still has to send, and only then sends the halt. */
  #halt(kind: HaltKind, event: MotionEvent = "stop"): { motion: ActiveMotion | undefined; halt: Halt } {
    const motion = this.#leave(event);
    this.isResponsible = false;
    this.#arrivalTurn = undefined;
    return { motion, halt: this.#stops.halt(kind) };
  }

  #onStopEnded(failure: unknown): void {
    // A drive that got the stop and did not obey is not sent the stop for ever.
    const isPending = failure !== undefined && !hasCode(failure, "TIMEOUT");
    const isRefused = hasCode(failure, "REJECTED");
    if (isRefused && !this.#wasStopRefused)
      this.axis.events.warn(t`The stop is sent again until the drive takes it. ${failure.text}`);
    this.#wasStopRefused = isRefused;
    // No message waits for the stop of a lock, or for the end of a jog.
    if (hasCode(failure, "TIMEOUT") && this.axis.monitor.reading?.moving) {
      this.axis.events.warn(failure.text);
      this.axis.events.failMotion(failure, undefined);
    }
    if (this.#state === "pausing" && failure !== undefined) this.fail(failure);
    else if (this.#state === "stopping" || this.#state === "pausing")
      this.#apply(isPending ? "unreachable" : "stopEnded");
    this.wake();
    this.axis.onChange();
  }

  #finish(motion: ActiveMotion): void {
    if (this.#motion !== motion) return;
    this.isResponsible = false;
    this.#leave("finished")?.job?.finish();
    this.axis.onChange();
  }
}
