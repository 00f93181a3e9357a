import type { Call } from "../../common/call";
import { ASK_MS } from "../../common/deadline";
import { isAway, MotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { until } from "../../common/time";
import { type AbortReason, type Job, nextOrder } from "../commands/job";
import type { CommandQueue } from "../commands/queue";
import type { Coordinates } from "../coordinates/coordinates";
import type { CompletionCheck, Drive, HaltKind, Reading } from "../drive";
import type { Monitor } from "../feedback/monitor";
import type { Activity } from "../feedback/status";
import { type MotionEvent, type MotionState, nextState } from "../state";
import { ActiveMotion, type NextLeg, type Partners, type PreparedLeg } from "./active-motion";
import { reportFailure } from "./failure";
import { driveFault, follow, FOLLOW_MS, isBarred } from "./follow";
import { JogHold } from "./jog-hold";
import { type Halt, StopController } from "./stop-controller";

/** A motion without an end is watched at least this often, for faults. */
const WATCH_MS = 100;
/** Someone else's motion counts as over after this much rest. */
const EXTERNAL_END: CompletionCheck = { arrived: (_, { restMs }) => restMs >= 100 };

export interface ExecutorOptions {
  readonly drive: Drive;
  readonly monitor: Monitor;
  readonly coordinates: Coordinates;
  readonly queue: CommandQueue;
  readonly pollMs: number;
  readonly isStopPending: boolean;
  readonly log: Log;
  readonly onChange: () => void;
}

/** Owns the motion state of an axis. It sends the legs of a motion, follows them, and stops the axis. */
export class Executor {
  readonly jog = new JogHold(
    () => void this.end("stopped"),
    () => this.axis.monitor.wake(),
  );
  /** Whether the axis may be in a motion that this node started, seen or not. */
  isResponsible = false;
  #state: MotionState;
  /** There is one while the axis is starting, running, waiting or external. */
  #motion: ActiveMotion | undefined;
  readonly #stops: StopController;

  constructor(private readonly axis: ExecutorOptions) {
    this.#state = axis.isStopPending ? "stopPending" : "idle";
    this.#stops = new StopController(axis.drive, axis.monitor, (isPending) => {
      if (this.#state === "stopping") this.#apply(isPending ? "unreachable" : "stopEnded");
      axis.onChange();
    });
  }

  get state(): MotionState {
    return this.#state;
  }

  get motion(): ActiveMotion | undefined {
    return this.#motion;
  }

  get activity(): Activity {
    if (!this.#motion || this.#state === "waiting") return undefined;
    return this.#motion.job?.spec.isHoming ? "homing" : "moving";
  }

  /** Whether a queued motion may have its turn. With a stop pending it does, and finds the drive away. */
  get isAtRest(): boolean {
    return this.#state === "idle" || this.#state === "stopPending";
  }

  /** Whether a stop is under way or pending, so that no motion may begin. */
  get isStopping(): boolean {
    return this.#stops.current !== undefined || this.#state === "stopPending";
  }

  /** False if it rests, or if someone else moves it. */
  get needsLastStop(): boolean {
    return this.isResponsible || (this.#state !== "idle" && this.#state !== "external");
  }

  /** Waits until no stop is under way or pending. Rejects when one fails. */
  async awaitStop(call: Call): Promise<void> {
    while (this.isStopping) {
      const halt = this.#stops.current;
      // A reading has a pending stop sent again.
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

  /** Makes a motion that has passed the gate the active one. Nothing is sent for it yet. */
  takeOver(job: Job, partners: Partners): ActiveMotion {
    const motion = this.#replace("admitted", job, partners);
    this.axis.queue.start(job);
    return motion;
  }

  /** For a motion that the drive takes only at rest. */
  comeToRest({ call }: ActiveMotion): Promise<Reading> {
    return until(this.#stops.halt("stop").rested, call.signal);
  }

  /** Resolves when the drive has taken the first leg. The others follow by themselves. */
  async start(
    motion: ActiveMotion,
    job: Job,
    first: PreparedLeg,
    from: Reading,
    next: NextLeg,
  ): Promise<void> {
    const { name, values } = job.command;
    if (typeof values.timeoutMs === "number") {
      const message = `${name} did not end within ${values.timeoutMs} ms. Raise timeoutMs or the speed, or look for a jam.`;
      motion.deadline.start(values.timeoutMs, () => this.fail(new MotionError("TIMEOUT", message)), ASK_MS);
    }
    const check = await this.#send(motion, first, from);
    if (job.spec.isHeld) this.jog.renew(job);
    if (job.spec.isEndless === true || !check.arrived) {
      job.finish();
      motion.partners?.arrive();
    }
    this.#supervise(motion, this.#complete(motion, check, from, next));
  }

  /** Someone else moves the axis. Gives the function to call when the drive has that motion. `onLeave` hears if it is cut short. */
  yieldToExternal(onLeave?: () => void): (from: Reading) => void {
    const motion = this.#replace(
      "externalMotion",
      undefined,
      onLeave && { arrive: () => undefined, leave: onLeave },
    );
    return (from) => {
      if (this.#motion !== motion) return;
      this.#supervise(
        motion,
        this.#follow(motion, EXTERNAL_END, from).then(() => this.#finish(motion)),
      );
      this.axis.onChange();
    };
  }

  /** Ends the active motion and all that wait, and brings the axis to rest. */
  stop(kind: HaltKind, reason: AbortReason, order: number): Halt {
    const { motion, halt } = this.#halt(kind);
    this.jog.latch();
    motion?.abort(reason);
    this.axis.queue.overtake(reason, order);
    this.axis.onChange();
    return halt;
  }

  /** Ends the active motion and those that are queued behind it. Later ones go on. */
  end(reason: AbortReason): Halt {
    const { motion, halt } = this.#halt("stop");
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
    partners?.leave();
    // What is not queued finds out for itself that the drive is away.
    this.axis.queue.abortAll(
      "stopped",
      (other) => other.mayMove && other !== job && (other.isQueued || !isAway(error)),
    );
    this.axis.onChange();
    void reportFailure(motion, error, halt, this.axis);
  }

  /** Is shown every reading. */
  see(reading: Reading): void {
    const { drive } = this.axis;
    if (this.#state === "stopPending") this.#halt("stop", "reachable");
    if (this.#state === "waiting" && isBarred(reading, drive)) this.fail(driveFault(reading, drive));
  }

  /** Its node is being closed. */
  shutDown(): Halt | undefined {
    if (this.needsLastStop) return this.stop("stop", "closed", nextOrder());
    if (this.#motion) this.#leave("finished");
    return undefined;
  }

  /** Gives up waiting for a stop. True if the drive has not confirmed one. */
  close(): boolean {
    this.#stops.close();
    if (this.#state === "stopping") this.#apply("unreachable");
    return this.#state === "stopPending";
  }

  #apply(event: MotionEvent): void {
    this.#state = nextState(this.#state, event);
    if (this.#state === "idle" || this.#state === "waiting") this.axis.coordinates.reference.expectRest();
  }

  /** Applies an event that ends the active motion, and gives that. */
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
    const motion = new ActiveMotion(this.axis.monitor.hold({ changesCount: true }), job, partners);
    this.#motion = motion;
    replaced?.abort("replaced");
    return motion;
  }

  /** Cancels what the active motion still has to send, and only then sends the halt. */
  #halt(kind: HaltKind, event: MotionEvent = "stop"): { motion: ActiveMotion | undefined; halt: Halt } {
    const motion = this.#leave(event);
    this.isResponsible = false;
    return { motion, halt: this.#stops.halt(kind) };
  }

  async #send(motion: ActiveMotion, leg: PreparedLeg, from: Reading): Promise<CompletionCheck> {
    const { call } = motion;
    call.signal?.throwIfAborted();
    motion.leg = leg;
    this.isResponsible = true;
    this.axis.coordinates.reference.expectMotion(leg.motion, leg.target, leg.prepared.zeroesOnTheWay);
    const check = await leg.prepared.start(from, call);
    call.signal?.throwIfAborted();
    this.#apply("taken");
    this.axis.onChange();
    return check;
  }

  /** Follows the leg that the drive has, and sends and follows each further one. */
  async #complete(
    motion: ActiveMotion,
    first: CompletionCheck,
    start: Reading,
    next: NextLeg,
  ): Promise<void> {
    const { call } = motion;
    for (let [check, from] = [first, start]; ;) {
      from = await this.#follow(motion, check, from);
      call.signal?.throwIfAborted();
      const leg = await next(from, call);
      call.signal?.throwIfAborted();
      if (!leg) break;
      this.#apply("legEnded");
      check = await this.#send(motion, leg, from);
    }
    this.#arrive(motion);
  }

  async #follow(motion: ActiveMotion, check: CompletionCheck, from: Reading): Promise<Reading> {
    const { drive, monitor, coordinates, pollMs } = this.axis;
    const { call, job, leg } = motion;
    const travel = {
      motion: leg?.motion ?? null,
      check,
      until: leg?.until,
      from,
      intervalMs: job?.ending ? Math.min(pollMs, WATCH_MS) : FOLLOW_MS,
      describe: (count: number) => coordinates.describe(count),
    };
    motion.check = check;
    const reading = await follow(travel, drive, monitor, { ...call, priority: "follow" });
    if (!check.finish || reading.moving) return reading;
    const further = await check.finish(reading, call);
    return further ? this.#follow(motion, further, reading) : monitor.read(call);
  }

  #supervise(motion: ActiveMotion, work: Promise<void>): void {
    work.catch((error: unknown) => {
      if (this.#motion === motion) this.fail(error);
    });
  }

  #arrive(motion: ActiveMotion): void {
    const { job, partners } = motion;
    this.#apply("arrived");
    this.isResponsible = false;
    motion.deadline.cancel();
    motion.releaseMonitor();
    // A run that has reached its soft limit has not arrived where the others are going.
    if (job?.ending) partners?.leave();
    if (job?.ending || !partners) this.#finish(motion);
    else partners.arrive(() => this.#finish(motion));
    this.axis.onChange();
  }

  #finish(motion: ActiveMotion): void {
    if (this.#motion !== motion) return;
    this.isResponsible = false;
    this.#leave("finished")?.job?.finish();
    this.axis.onChange();
  }
}
