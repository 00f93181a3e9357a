import type { CommandTable } from "../common/arguments";
import { CANCELLED } from "../common/cancellation";
import { MotionError, unsupported } from "../common/errors";
import type { Source } from "../common/events";
import type { Notes } from "../common/notes";
import { t, type Text } from "../common/text";
import { Gate } from "./admission";
import { settleForClose } from "./closing";
import type { Commandable, Operation, Participant } from "./commandable";
import { type AbortReason, type Job, jobFor, reasonFor } from "./commands/job";
import { Operations } from "./commands/operations";
import { isFrom, nextOrder, type Origin, type Owner } from "./commands/origin";
import type { Request } from "./commands/parse";
import { CommandQueue } from "./commands/queue";
import { commandsOf, lacksOf } from "./commands/table";
import { Coordinates } from "./coordinates/coordinates";
import { KeptReference } from "./coordinates/kept-reference";
import type { Capabilities, CountLoss, Drive, DriveEvents, HaltKind, Reading, StopKind } from "./drive";
import type { AxisEvents } from "./events";
import { BacklogThrottle } from "./feedback/backlog-throttle";
import { FirstContact } from "./feedback/first-contact";
import { Monitor } from "./feedback/monitor";
import { type State, stateOf, type Status, statusOf } from "./feedback/status";
import { StatusThrottle } from "./feedback/status-throttle";
import { AxisInputs } from "./inputs/axis-inputs";
import { Waits } from "./inputs/waits";
import type { AxisMemory } from "./memory";
import { AxisParticipant } from "./motion/axis-participant";
import { Executor } from "./motion/executor";
import { Feed } from "./motion/feed";
import { FeedControl } from "./motion/feed-control";
import { driveFault } from "./motion/follow";
import { Forecast } from "./motion/pace";
import type { Halt } from "./motion/stop-controller";
import type { Outputs } from "./outputs/outputs";
import { terminalsOf } from "./outputs/terminals";
import { Course } from "./permit/course";
import { Permit } from "./permit/permit";
import type { AxisSettings } from "./settings";
import { type Supervisor, UNSUPERVISED } from "./supervisor";
import type { TaughtPoints } from "./taught-points";

export interface AxisOptions {
  readonly settings: AxisSettings;
  readonly memory: AxisMemory;
  readonly supervisor: Supervisor;
  readonly events: AxisEvents;
  readonly notes: Notes;
  readonly connect: (events: DriveEvents) => Drive;
}

/** One motor, in the user's units and under the rules of motion. This class joins the parts and routes the commands. */
export class Axis implements Commandable {
  readonly settings: AxisSettings;
  readonly memory: AxisMemory;
  readonly supervisor: Supervisor;
  readonly events: AxisEvents;
  readonly drive: Drive;
  readonly commands: CommandTable;
  /** The capabilities of the drive, and what the host adds. */
  readonly capabilities: Capabilities;
  readonly coordinates: Coordinates;
  readonly kept: KeptReference;
  readonly monitor: Monitor;
  readonly inputs: AxisInputs;
  readonly outputs: Outputs;
  readonly feed: Feed;
  readonly queue: CommandQueue;
  readonly executor: Executor;
  readonly gate: Gate = new Gate(this);
  readonly course: Course = new Course(this);
  readonly permit: Permit = new Permit(this);
  readonly waits = new Waits();
  readonly forecast = new Forecast();
  readonly #firstContact = new FirstContact(() => this.#onFoundMoving());
  readonly #operations: Operations = new Operations(this);
  readonly #feedControl: FeedControl;
  readonly #statusThrottle: StatusThrottle;
  #closing: Promise<void> | undefined;

  constructor({ settings, memory, supervisor, events, notes, connect }: AxisOptions) {
    const { reference } = memory;
    const drive = connect({
      changed: () => this.monitor.wake(),
      lost: (error) => this.monitor.lose(error),
      countLost: (cause, loss = "inPlace") => this.#loseCount(cause, loss, this.queue.turnOrder),
      restarted: (cause, loss) => this.#onRestart(cause, loss),
      countLowered: (steps) => reference.lowerCount(steps),
      mayFallSilent: (ms) => this.monitor.allowSilence(ms),
      warn: (text) => events.warn(text),
      areInputsWatched: () => this.inputs.areWatched || settings.permit.some(({ input }) => input),
      isIdle: () => this.#isIdle,
    });
    const has = { homeInput: settings.homing !== null, machine: supervisor !== UNSUPERVISED };
    const isKept = settings.keepHomed && memory.seenAt === undefined;
    const backlog = new BacklogThrottle(() => this.queue.backlog, events);
    this.settings = settings;
    this.memory = memory;
    this.supervisor = supervisor;
    this.events = events;
    this.drive = drive;
    this.commands = commandsOf(drive.capabilities);
    this.capabilities = { ...drive.capabilities, lacks: lacksOf(drive.capabilities, has) };
    this.coordinates = new Coordinates(settings, drive, reference);
    this.kept = new KeptReference({ drive, coordinates: this.coordinates, notes, log: events }, isKept);
    this.monitor = new Monitor(drive, memory, settings.pollMs, events, {
      read: (call) => this.kept.read(call),
      isInMotion: () => this.executor.state !== "idle",
      onReading: (reading) => this.#onReading(reading),
      onOffline: (error) => this.#onOffline(error),
      onRestart: () => this.#onRestart(),
      onSilence: () => this.#showInputs(),
    });
    this.inputs = new AxisInputs(settings.name, drive.capabilities.terminals ?? [], this.monitor, supervisor);
    this.outputs = terminalsOf(this);
    this.feed = new Feed(memory, supervisor, drive, this.coordinates.maxSpeed);
    this.executor = new Executor(this);
    this.queue = new CommandQueue(
      () => this.executor.isAtRest,
      () => this.feed.isPaused,
      () => {
        backlog.update();
        this.executor.wake();
      },
    );
    this.#feedControl = new FeedControl(this);
    this.#statusThrottle = new StatusThrottle(this, settings.pollMs, events);
    if (reference.useScale(this.coordinates.scale.toSteps(1), settings.modulo))
      events.warn(t`Its scale or direction has changed, so the axis must be homed again.`);
  }

  get name(): string {
    return this.settings.name;
  }

  get points(): TaughtPoints | undefined {
    return this.supervisor.points;
  }

  get status(): Status {
    return statusOf(this);
  }

  get operatorStopAt(): number {
    return Math.max(this.memory.operatorStopAt, this.supervisor.operatorStopAt);
  }

  get state(): State {
    return stateOf(this);
  }

  get mayBeMoving(): boolean {
    return (
      (this.executor.needsLastStop && !this.executor.isPausedAtRest) || this.monitor.reading?.moving === true
    );
  }

  /** Whether the motor has stopped, as far as that can be known. A paused axis rests, although it keeps its motion. */
  get isAtRest(): boolean {
    const { monitor, executor } = this;
    return !monitor.reading || !(monitor.reading.moving || executor.activity || executor.isStopping);
  }

  /** Whether the axis jogs or moves to a target, or is about to. A `run` does not count. */
  get isPositioning(): boolean {
    const { motion } = this.executor;
    const runs = motion?.job?.isEndless === true && !motion.job.spec.isJog;
    return (motion !== undefined && !runs) || this.queue.hasMotions;
  }

  get awaitsResume(): boolean {
    return this.executor.motion !== undefined || this.queue.awaitsResume || !this.waits.isEmpty;
  }

  get isInCycle(): boolean {
    return this.supervisor.isInCycle;
  }

  /** Unlike `mayBeMoving`, this is false for a silent drive that was last seen at rest, even if a stop waits for it. */
  get isUnderWay(): boolean {
    return this.executor.motion !== undefined || this.memory.reference.mayHaveMoved;
  }

  /** Whether the zero is from `setPosition`, and the next homing would put it somewhere else. */
  get hasPassingZero(): boolean {
    return this.memory.reference.isSetByHand && !("home" in this.capabilities.lacks);
  }

  get isHoming(): boolean {
    return this.executor.activity === "homing";
  }

  /** The other axes of its machine whose home switches are on the same input. */
  get switchMates(): ReturnType<Supervisor["switchMatesOf"]> {
    return this.supervisor.switchMatesOf(this);
  }

  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  get #isIdle(): boolean {
    const { monitor, executor, queue } = this;
    const isKnown = (monitor.reading ?? monitor.error) !== undefined;
    const isBusy = executor.state !== "idle" || !queue.isEmpty || monitor.isPolledFast;
    return isKnown && !isBusy && !this.mayBeMoving && !this.supervisor.mayBeMoving;
  }

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, this, () => this.status);
    job.secures =
      job.startsNothing && this.settings.offOnLock.some((name) => name === job.command.values.output);
    if (this.#closing) job.abort("closed");
    this.events.watch(job);
    return job;
  }

  stop(job: Job): void {
    const { halt: kind = "stop", origin } = job;
    const lack = kind === "disable" ? this.drive.capabilities.lacks.disable : undefined;
    const halt = kind === "release" ? this.#releaseJog() : this.halt(kind, origin.order);
    if (kind !== "release") this.endPauseAndPulses(reasonFor(kind), origin.order);
    (halt?.rested ?? Promise.resolve()).then(
      () => (lack === undefined ? job.finish() : job.fail(unsupported("disable", lack))),
      (error: unknown) => (error === CANCELLED ? job.abort("closed") : job.fail(error)),
    );
  }

  /** Stops the axis, also where no message waits for the stop. A drive that cannot disable is still stopped. */
  halt(kind: HaltKind, order: number, reason = reasonFor(kind)): Halt {
    const halt = this.executor.stop(kind in this.drive.capabilities.lacks ? "stop" : kind, reason, order);
    this.waits.abort(reason);
    this.events.tell({ kind: "stop" });
    return halt;
  }

  /** Does what a stop command does besides stopping the motor. */
  endPauseAndPulses(reason: AbortReason, order: number): void {
    this.outputs.abortPulses(reason);
    this.#feedControl.endPause(order);
  }

  control(job: Job): void {
    this.#feedControl.execute(job);
  }

  lock(kind: StopKind, reason: AbortReason, order: number, lineStop?: Promise<unknown>): void {
    const { executor } = this;
    if (this.#closing) return;
    if (executor.state === "idle" && !this.mayBeMoving) executor.stopSoon(kind, reason, order);
    else if (lineStop && executor.state === "running") executor.stopAfter(lineStop, kind, reason, order);
    else executor.stop(kind, reason, order);
    this.waits.abort(reason);
    this.queue.interrupt(reason);
    this.#feedControl.endPause(order);
  }

  syncFeed(): void {
    if (!this.#closing) this.#feedControl.sync();
  }

  participate(job: Job): Participant {
    return new AxisParticipant(job, this);
  }

  operate(job: Job): Operation {
    return this.#operations.operationFor(job);
  }

  interrupt(time: number): void {
    this.memory.operatorStopAt = time;
    this.queue.interrupt();
  }

  withdraw(owner: Owner, reason: AbortReason): void {
    const isOwn = (job: Job | undefined): boolean => job !== undefined && isFrom(job.origin, owner);
    if (isOwn(this.executor.motion?.job)) this.executor.end(reason);
    this.queue.abort(reason, (job) => isOwn(job) && (job.mayMove || job.role === "wait" || job.waitsInPause));
    this.waits.abort(reason, isOwn);
    this.outputs.abortPulses(reason, isOwn);
  }

  releasePartners(source: Source): void {
    const { motion } = this.executor;
    if (motion?.job?.origin.source === source) motion.partners = undefined;
  }

  haltAtExit(): void {
    if (this.executor.needsLastStop) this.drive.haltAtExit();
  }

  /** Stops any motion that this axis has started, and leaves the bus. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  /** Carries out a jog of speed 0, which ends a jog and leaves any other motion alone. */
  #releaseJog(): Halt | undefined {
    const { motion, jog, state, isResponsible } = this.executor;
    jog.release();
    // A joystick at rest sends speed 0 all the time, and endless stops would keep any motion from starting.
    const rests = state === "idle" && !isResponsible && this.monitor.reading?.moving === false;
    const mayJog = motion ? motion.job?.spec.isJog : !rests;
    const halt = mayJog ? this.executor.end("stopped") : undefined;
    this.queue.abort("stopped", ({ spec }) => spec.isJog === true);
    return halt;
  }

  #onFoundMoving(): void {
    const mustRest = this.supervisor.isLocked || this.feed.isPaused;
    const cure = mustRest
      ? t`It is stopped, because the axis is locked or paused.`
      : t`Send <stop> to end that.`;
    this.events.warn(
      t`The motor is moving, and this node has not started it: it may have run on since Node-RED last ended. ${cure}`,
    );
    if (mustRest) this.halt("stop", nextOrder());
  }

  #onRestart(cause = t`The drive restarted.`, loss: CountLoss = "inPlace"): void {
    const error = new MotionError("DRIVE_FAULT", cause);
    if (this.drive.isAbsolute) {
      this.events.tell({ kind: "fault", error });
      this.#failMotions(error, nextOrder());
    } else this.#loseCount(cause, loss, nextOrder());
    this.outputs.lose(error);
  }

  /** The motions that came before `order` were meant for the old count. */
  #loseCount(cause: Text, loss: CountLoss, order: number): void {
    this.memory.reference.loseCount(cause, loss);
    this.events.tell({ kind: "countLost", text: cause });
    const message = t`${cause} The position is lost. Check the drive and its supply, then home the axis again.`;
    this.#failMotions(new MotionError("DRIVE_FAULT", message), order);
  }

  #failMotions(error: MotionError, order: number): void {
    this.executor.fail(error);
    this.queue.failMotionsBefore(order, error);
  }

  readonly onChange = (): void => {
    const { reading, error, inputs, inputsSince: since } = this.monitor;
    this.course.update();
    if (reading ?? error) {
      this.#statusThrottle.update();
      this.events.tell({ kind: "update", inputs, since });
    }
    this.queue.advance();
  };

  #showInputs(): void {
    this.inputs.update();
    this.permit.watch();
    this.onChange();
  }

  #onReading(reading: Reading): void {
    if (this.executor.state !== "idle" || this.executor.isResponsible) this.#firstContact.end();
    this.#firstContact.see(reading, this.drive.toleranceSteps);
    const hasNewFault = reading.faults.some((fault) => !this.memory.faults.includes(fault));
    this.memory.faults = reading.faults;
    if (hasNewFault && !this.executor.motion) this.events.fail(driveFault(reading, this.drive));
    if (!this.#closing) this.executor.see(reading, hasNewFault);
    if (hasNewFault) this.events.tell({ kind: "fault", error: driveFault(reading, this.drive) });
    const warning = this.coordinates.range.warningAt(reading);
    if (warning) this.events.warn(warning);
    this.outputs.flush();
    this.#showInputs();
  }

  #onOffline(error: MotionError): void {
    this.executor.fail(error);
    this.queue.failWaiting(error);
    this.waits.fail(error);
    this.outputs.lose(error);
    this.#showInputs();
  }

  async #close(): Promise<void> {
    const { executor, monitor } = this;
    this.#statusThrottle.close();
    monitor.close();
    const halt = executor.shutDown();
    this.queue.abortAll("closed", () => true);
    this.waits.abort("closed");
    await settleForClose(this, halt);
    this.memory.isStopPending = executor.close();
    await this.drive.close();
  }
}
