import { checkFree, type Demands } from "../../axis/admission";
import type { Axis } from "../../axis/axis";
import type { Commandable, Operation, Participant } from "../../axis/commandable";
import { type AbortReason, type Job, jobFor, reasonFor } from "../../axis/commands/job";
import { describeSender } from "../../axis/commands/operations";
import { isFrom, type Origin, type Owner } from "../../axis/commands/origin";
import type { Request } from "../../axis/commands/parse";
import { CommandQueue } from "../../axis/commands/queue";
import { commandsOf, handle, type Handlers, type OperationRole } from "../../axis/commands/table";
import { Coordinates } from "../../axis/coordinates/coordinates";
import { Reference } from "../../axis/coordinates/reference";
import type { Action, Broadcaster, Capabilities, HaltKind } from "../../axis/drive";
import type { AxisEvents } from "../../axis/events";
import type { AxisMemory } from "../../axis/memory";
import { Feed } from "../../axis/motion/feed";
import { checkPulse } from "../../axis/outputs/changes";
import type { AxisSettings } from "../../axis/settings";
import type { Supervisor } from "../../axis/supervisor";
import type { CommandTable } from "../../common/arguments";
import type { Call } from "../../common/call";
import { MotionError, unsupported } from "../../common/errors";
import type { Source } from "../../common/events";
import { t } from "../../common/text";
import { BroadcastExecutor } from "./executor";
import { BroadcastParticipant, NEW_ZERO } from "./participant";

/** What else is on the line of a broadcast, and has no axis among those reached. */
export interface OtherDevices {
  /** Throws if one of them must not be started now. */
  check(origin: Origin): void;
  /** The name of one to which any broadcast would mean something else. */
  stranger(): string | undefined;
}

/**
 * Sends commands to every drive that hears a broadcast address. Done means sent. A command passes the gate of each axis
 * that it reaches, so that the rules of those axes still apply.
 */
export class Broadcast implements Commandable {
  readonly commands: CommandTable;
  readonly capabilities: Capabilities;
  readonly coordinates: Coordinates;
  readonly queue = new CommandQueue(
    () => true,
    () => this.feed.isPaused,
  );
  /** A broadcast has only the pause and the override of its machine. */
  readonly feed: Feed;
  readonly executor: BroadcastExecutor;
  #closing: Promise<void> | undefined;

  /** Commands that need an answer give undefined. The capabilities lack those commands, so they never get here. */
  readonly #handlers: Handlers<OperationRole, undefined, Action | undefined> = {
    enable: () => ({ run: async (call) => this.drive.enable?.(call) }),
    clearFault: () => ({ run: async (call) => this.drive.clearFault?.(call) }),
    setPosition: ({ position }) => this.#setPosition(this.coordinates.wholeSteps(position)),
    info: () => ({
      run: () => Promise.resolve({ data: describeSender(this.drive, this.capabilities) }),
    }),
    status: () => undefined,
    teach: () => undefined,
    waitForInput: () => undefined,
  };

  constructor(
    readonly settings: AxisSettings,
    readonly drive: Broadcaster,
    private readonly supervisor: Supervisor,
    readonly events: AxisEvents,
    memory: AxisMemory,
    reached: () => readonly Axis[],
    private readonly others: OtherDevices,
  ) {
    this.feed = new Feed({ pausedAt: undefined, overridePercent: 100 }, supervisor, drive);
    this.capabilities = drive.capabilities;
    this.commands = commandsOf(drive.capabilities);
    this.coordinates = new Coordinates(settings, drive, new Reference());
    this.executor = new BroadcastExecutor(drive, this.queue, reached, memory, () => this.#lineRefusal());
  }

  get name(): string {
    return this.settings.name;
  }

  get operatorStopAt(): number {
    return Math.max(
      ...[this.supervisor, ...this.executor.reached()].map(({ operatorStopAt }) => operatorStopAt),
    );
  }

  get mayBeMoving(): boolean {
    return this.executor.needsLastStop;
  }

  get awaitsResume(): boolean {
    return this.queue.awaitsResume;
  }

  get isInCycle(): boolean {
    return this.supervisor.isInCycle;
  }

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, this, () => ({
      axis: this.name,
      sent: true,
    }));
    if (this.#closing) job.abort("closed");
    this.events.watch(job);
    return job;
  }

  stop(job: Job): void {
    const { halt: kind = "stop", origin } = job;
    const lack = kind === "disable" ? this.capabilities.lacks.disable : undefined;
    (kind === "release" ? this.#releaseJog(origin) : this.#halt(kind, origin)).then(
      () => (lack === undefined ? job.finish() : job.fail(unsupported("disable", lack))),
      (error: unknown) => job.fail(error),
    );
  }

  /** A broadcast stop would also reach the drives outside the machine, so it is sent only for a broadcast motion. */
  lock(kind: HaltKind, reason: AbortReason, order: number): void {
    this.executor.jog.latch();
    this.queue.overtake(reason, order);
    this.queue.interrupt(reason);
    this.executor.end(reason, kind);
  }

  syncFeed(): void {
    if (this.feed.isPaused) this.executor.pause();
    this.queue.syncPause();
  }

  admitArrival(job: Job, demands: Demands = {}): void {
    const refusal = job.role === "read" ? undefined : this.#lineRefusal();
    if (refusal) throw refusal;
    checkFree(job, this.supervisor, this.feed);
    for (const { gate } of this.executor.reached()) gate.admitArrival(job, demands);
    if (job.mayMove || Object.values(demands.sets ?? {}).some(Boolean)) this.others.check(job.origin);
  }

  participate(job: Job): Participant {
    return new BroadcastParticipant(job, this);
  }

  operate(job: Job): Operation {
    const { executor } = this;
    const { command, role } = job;
    const action =
      handle(this.#handlers, command, undefined) ??
      this.drive.act({ ...command, values: this.coordinates.ownValues(command) });
    job.mayMove = action.mayMove === true;
    checkPulse(job);
    if (job.isPulse)
      throw unsupported(t`a pulse`, t`No drive would confirm its end. Send it to the node of each drive.`);
    this.admitArrival(job, action);
    // A reset takes a second, in which each axis must still be able to answer, and to disable its drive.
    const queues = role === "power" || role === "read" ? ([this.queue] as const) : executor.queues;
    return {
      job,
      queues,
      async prepare() {
        const needsRest = executor.reached().some(({ gate }) => gate.needsRest(action));
        if (job.mayMove) await executor.refreshPermits(job.call);
        while ((job.mayMove || needsRest) && executor.isStopping) await executor.awaitStop(job.call);
      },
      admit() {
        for (const { gate } of executor.reached()) gate.admitOperation(job, action);
        if (job.mayMove) executor.checkTurns(job, queues);
      },
      async run() {
        if (job.mayMove) executor.takeOver({ job, isUnwatched: true });
        // No output can put this frame off until a resume.
        job.waitsInPause = false;
        for (const { outputs } of executor.reached())
          for (const [output, value] of outputs.changesBy(action.sets)) output.seeBroadcast(value);
        job.finish((await action.run(job.call)) ?? {});
      },
    };
  }

  interrupt(): void {
    this.queue.interrupt();
  }

  withdraw(owner: Owner, reason: AbortReason): void {
    this.queue.abort(
      reason,
      ({ mayMove, waitsInPause, origin }) => (mayMove || waitsInPause) && isFrom(origin, owner),
    );
    const { motion } = this.executor;
    if (motion && isFrom(motion.job.origin, owner)) this.executor.end(reason);
  }

  releasePartners(source: Source): void {
    const { motion } = this.executor;
    if (motion?.job.origin.source === source) motion.partners = undefined;
  }

  haltAtExit(): void {
    if (this.executor.needsLastStop) this.drive.haltAtExit();
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      this.queue.abortAll("closed", () => true);
      await this.executor.close();
      await this.drive.close();
    })();
    return this.#closing;
  }

  #lineRefusal(): MotionError | undefined {
    const name = this.others.stranger();
    if (name === undefined) return undefined;
    const message = t`No broadcast is sent on this line, because it would also write to "${name}". Use the node of each drive, or their machine.`;
    return new MotionError("UNSUPPORTED", message);
  }

  #halt(kind: HaltKind, { order }: Origin): Promise<void> {
    const reason = reasonFor(kind);
    this.executor.jog.latch();
    this.queue.overtake(reason, order);
    const sent = this.executor.halt(kind in this.capabilities.lacks ? "stop" : kind, reason, order);
    for (const axis of this.executor.reached()) axis.endPauseAndPulses(reason, order);
    return sent;
  }

  async #releaseJog({ order }: Origin): Promise<void> {
    const { executor, queue } = this;
    executor.jog.release();
    queue.abort("stopped", ({ spec }) => spec.isJog === true);
    if (executor.motion?.job.spec.isJog) await executor.halt("stop", "stopped", order);
  }

  #setPosition(count: number): Action {
    const send = async (call: Call): Promise<void> => {
      if (!this.drive.setCount) throw unsupported("setPosition", t`Send it to the node of each drive.`);
      const tell = (): void => {
        for (const { coordinates } of this.executor.reached())
          coordinates.reference.expectCount(count, NEW_ZERO);
      };
      tell();
      // A poll may read the old count meanwhile.
      await this.drive.setCount(count, call).finally(tell);
    };
    return { run: send, needsRest: () => true };
  }
}
