import type { CommandTable } from "../common/arguments";
import { CANCELLED } from "../common/cancellation";
import { MotionError, unsupported } from "../common/errors";
import type { Log } from "../common/log";
import type { Notes } from "../common/notes";
import { Gate } from "./admission";
import { settleForClose } from "./closing";
import type { Commandable, Operation, Participant } from "./commandable";
import { jobFor } from "./commands/accept";
import { type AbortReason, type Job, nextOrder, type Origin, reasonFor } from "./commands/job";
import { Operations } from "./commands/operations";
import type { Request } from "./commands/parse";
import { CommandQueue } from "./commands/queue";
import { commandsOf, lacksOf } from "./commands/table";
import { Coordinates } from "./coordinates/coordinates";
import { KeptReference } from "./coordinates/kept-reference";
import type { Capabilities, CountLoss, Drive, DriveEvents, HaltKind, ReadCall, Reading } from "./drive";
import { BacklogThrottle } from "./feedback/backlog-throttle";
import { FirstContact } from "./feedback/first-contact";
import { LastError } from "./feedback/last-error";
import { Monitor } from "./feedback/monitor";
import { type Knowledge, type State, stateOf, type Status, statusOf } from "./feedback/status";
import { StatusThrottle } from "./feedback/status-throttle";
import { AxisInputs } from "./inputs/axis-inputs";
import { InputWatch } from "./inputs/input-watch";
import type { AxisMemory } from "./memory";
import { AxisParticipant } from "./motion/axis-participant";
import { Executor } from "./motion/executor";
import { Feed } from "./motion/feed";
import { FeedControl } from "./motion/feed-control";
import { Forecast } from "./motion/forecast";
import type { Halt } from "./motion/stop-controller";
import { Outputs } from "./outputs";
import type { AxisSettings } from "./settings";
import { reportEnd, type Supervisor, UNSUPERVISED } from "./supervisor";
import type { TaughtPoints } from "./taught-points";

export interface AxisOptions {
  readonly settings: AxisSettings;
  readonly memory: AxisMemory;
  readonly supervisor: Supervisor;
  readonly log: Log;
  readonly notes: Notes;
  readonly connect: (events: DriveEvents) => Drive;
  readonly onStatus: (status: Status) => void;
  /** Is told how many commands wait. */
  readonly onBacklog: (backlog: number) => void;
}

/** One motor, in the user's units and under the rules of motion. It joins its parts, and gives each its commands. */
export class Axis implements Commandable {
  readonly settings: AxisSettings;
  readonly commands: CommandTable;
  /** Those of its drive, and what the host adds. */
  readonly capabilities: Capabilities;
  readonly inputs: AxisInputs;
  readonly drive: Drive;
  readonly coordinates: Coordinates;
  readonly monitor: Monitor;
  readonly queue: CommandQueue;
  readonly executor: Executor;
  readonly gate: Gate;
  readonly feed: Feed;
  readonly log: Log;
  readonly lastError = new LastError();
  readonly #memory: AxisMemory;
  readonly #supervisor: Supervisor;
  readonly #kept: KeptReference;
  readonly #outputs: Outputs;
  readonly #waits = new InputWatch();
  readonly #firstContact: FirstContact;
  readonly #feedControl: FeedControl;
  readonly #operations: Operations;
  readonly #statusThrottle: StatusThrottle;
  #closing: Promise<void> | undefined;

  constructor({ settings, memory, supervisor, log, notes, connect, onStatus, onBacklog }: AxisOptions) {
    const { reference, isStopPending } = memory;
    const { pollMs } = settings;
    const drive = connect({
      changed: () => monitor.wake(),
      lost: (error) => monitor.lose(error),
      countLost: (cause, loss = "inPlace") => this.#loseCount(cause, loss, queue.turnOrder),
      restarted: (cause, loss) => this.#onRestart(cause, loss),
      countLowered: (steps) => reference.lowerCount(steps),
      mayFallSilent: (ms) => monitor.allowSilence(ms),
      warn: (message) => log.warn(message),
      isIdle: () => this.#isIdle,
    });
    const coordinates = new Coordinates(settings, drive, reference);
    const isFirstNode = memory.seenAt === undefined;
    this.#kept = new KeptReference({ drive, coordinates, notes, log }, settings.keepHomed && isFirstNode);
    const owner = {
      read: (call: ReadCall) => this.#kept.read(call),
      isInMotion: () => executor.state !== "idle",
      onReading: (reading: Reading) => this.#onReading(reading),
      onOffline: (error: MotionError) => this.#onOffline(error),
      onRestart: () => this.#onRestart(),
      onSilence: () => this.#showInputs(),
    };
    const onChange = (): void => this.#onChange();
    const monitor = new Monitor(drive, memory, pollMs, owner, log);
    const feed = new Feed(memory, supervisor, drive, coordinates.maxSpeed);
    const outputs = new Outputs(drive, monitor, memory.outputsPendingOff, log);
    const backlog = new BacklogThrottle(() => queue.backlog, onBacklog);
    const queue: CommandQueue = new CommandQueue(
      () => executor.isAtRest,
      () => feed.isPaused,
      () => {
        backlog.update();
        executor.wake();
      },
    );
    const executor: Executor = new Executor({
      drive,
      monitor,
      coordinates,
      feed,
      queue,
      forecast: new Forecast(),
      pollMs,
      isStopPending,
      log,
      onChange,
      onFailure: (error) => {
        this.lastError.note(error);
        reportEnd(supervisor, settings.name, error);
      },
    });
    const switchMates = (): Axis["switchMates"] => this.switchMates;
    const gate = new Gate({
      settings,
      drive,
      reference,
      monitor,
      executor,
      queue,
      feed,
      supervisor,
      switchMates,
    });

    this.settings = settings;
    this.commands = commandsOf(drive.capabilities);
    const has = { homeInput: settings.homing !== null, machine: supervisor !== UNSUPERVISED };
    this.capabilities = { ...drive.capabilities, lacks: lacksOf(drive.capabilities, has) };
    this.inputs = new AxisInputs(settings.name, drive.capabilities.terminals ?? [], monitor, supervisor);
    this.drive = drive;
    this.coordinates = coordinates;
    this.monitor = monitor;
    this.queue = queue;
    this.executor = executor;
    this.gate = gate;
    this.feed = feed;
    this.#memory = memory;
    this.#supervisor = supervisor;
    this.#outputs = outputs;
    this.#feedControl = new FeedControl({
      name: settings.name,
      memory,
      feed,
      gate,
      executor,
      queue,
      monitor,
      waits: this.#waits,
      onChange,
    });
    this.log = log;
    this.#firstContact = new FirstContact(() => this.#onFoundMoving());
    this.#operations = new Operations({
      name: settings.name,
      points: supervisor.points,
      drive,
      coordinates,
      monitor,
      capabilities: this.capabilities,
      inputs: this.inputs,
      waits: this.#waits,
      queue,
      gate,
      executor,
      feed,
      outputs,
      onChange,
    });
    this.#statusThrottle = new StatusThrottle(
      () => this.#knowledge,
      pollMs,
      () => onStatus(this.status),
    );
    if (reference.useScale(coordinates.scale.toSteps(1), settings.modulo))
      log.warn("Its scale or direction has changed, so the axis must be homed again.");
  }

  get name(): string {
    return this.settings.name;
  }

  get points(): TaughtPoints | undefined {
    return this.#supervisor.points;
  }

  get status(): Status {
    return statusOf(this.#knowledge, this.settings, this.coordinates.scale);
  }

  get operatorStopAt(): number {
    return Math.max(this.#memory.operatorStopAt, this.#supervisor.operatorStopAt);
  }

  get state(): State {
    return stateOf(this.#knowledge);
  }

  get mayBeMoving(): boolean {
    return (
      (this.executor.needsLastStop && !this.executor.isPausedAtRest) || this.monitor.reading?.moving === true
    );
  }

  get isHoming(): boolean {
    return this.executor.activity === "homing";
  }

  /** The other axes of its machine whose home switches are on the same input. */
  get switchMates(): ReturnType<Supervisor["switchMatesOf"]> {
    return this.#supervisor.switchMatesOf(this);
  }

  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  get #isIdle(): boolean {
    const { monitor, executor, queue } = this;
    const isKnown = (monitor.reading ?? monitor.error) !== undefined;
    const isBusy = executor.state !== "idle" || !queue.isEmpty || monitor.isPolledFast;
    return isKnown && !isBusy && !this.mayBeMoving && !this.#supervisor.mayBeMoving;
  }

  get #knowledge(): Knowledge {
    const { reading, time } = this.monitor;
    const { isHomed, offset, bias } = this.#memory.reference;
    const { activity, isPausedAtRest } = this.executor;
    return {
      reading,
      time,
      activity,
      isPaused: isPausedAtRest || this.feed.isPaused,
      homed: isHomed,
      offset,
      bias,
    };
  }

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, this.commands, this.capabilities, () => this.status);
    if (this.#closing) job.abort("closed");
    if (job.role === "motion") job.onEnd(() => reportEnd(this.#supervisor, this.name, job.error));
    this.lastError.watch(job);
    return job;
  }

  stop(job: Job): void {
    const { halt: kind = "stop", origin } = job;
    const lack = kind === "disable" ? this.drive.capabilities.lacks.disable : undefined;
    const halt = kind === "release" ? this.#releaseJog() : this.halt(kind, origin.order);
    if (kind !== "release") this.endPauseAndPulses(reasonFor(kind));
    (halt?.rested ?? Promise.resolve()).then(
      () => (lack === undefined ? job.finish() : job.fail(unsupported("disable", lack))),
      (error: unknown) => (error === CANCELLED ? job.abort("closed") : job.fail(error)),
    );
  }

  /** The same for a stop that no message of its own waits for. A drive that cannot disable still stops. */
  halt(kind: HaltKind, order: number, reason = reasonFor(kind)): Halt {
    const halt = this.executor.stop(kind in this.drive.capabilities.lacks ? "stop" : kind, reason, order);
    this.#waits.abort(reason);
    return halt;
  }

  /** What a stop command does besides stopping the motor. */
  endPauseAndPulses(reason: AbortReason): void {
    this.queue.abort(reason, ({ isPulse }) => isPulse);
    this.#outputs.abortPulses(reason);
    this.#feedControl.endPause();
  }

  control(job: Job): void {
    this.#feedControl.execute(job);
  }

  lock(kind: "stop" | "quickStop", reason: AbortReason, order: number): void {
    if (this.#closing) return;
    if (this.executor.state === "idle" && !this.mayBeMoving) this.executor.stopSoon(kind, reason, order);
    else this.executor.stop(kind, reason, order);
    this.#waits.abort(reason);
    this.queue.interrupt(reason);
    this.#feedControl.endPause();
  }

  secure(reason: AbortReason): void {
    this.#outputs.abortPulses(reason);
    this.#outputs.turnOff(this.settings.offOnLock);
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
    this.#memory.operatorStopAt = time;
    this.queue.interrupt();
  }

  withdraw(owner: object, reason: AbortReason): void {
    const isOwn = (job: Job | undefined): boolean => job?.origin.owner === owner;
    if (isOwn(this.executor.motion?.job)) this.executor.end(reason);
    this.queue.abort(reason, (job) => isOwn(job) && (job.mayMove || job.role === "wait" || job.waitsInPause));
    this.#waits.abort(reason, isOwn);
    this.#outputs.abortPulses(reason, isOwn);
  }

  releasePartners(owner: object): void {
    const { motion } = this.executor;
    if (motion?.job?.origin.owner === owner) motion.partners = undefined;
  }

  haltAtExit(): void {
    if (this.executor.needsLastStop) this.drive.haltAtExit();
    this.#outputs.turnOffAtExit(this.settings.offOnLock);
  }

  /** Stops the motion that it started, and leaves the bus. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  /** A jog of speed 0. It leaves any other motion alone. */
  #releaseJog(): Halt | undefined {
    const { motion, jog, state, isResponsible } = this.executor;
    jog.release();
    // A joystick at rest sends these all the time, and stops without end would keep any motion from starting.
    const rests = state === "idle" && !isResponsible && this.monitor.reading?.moving === false;
    const mayJog = motion ? motion.job?.spec.isJog : !rests;
    const halt = mayJog ? this.executor.end("stopped") : undefined;
    this.queue.abort("stopped", ({ spec }) => spec.isJog === true);
    return halt;
  }

  #onFoundMoving(): void {
    const isBarred = this.#supervisor.isLocked || this.feed.isPaused;
    const cure = isBarred ? "It is stopped, because the axis is locked or paused." : "Send stop to end that.";
    this.log.warn(
      `The motor is moving, and this node has not started it: it may have run on since Node-RED last ended. ${cure}`,
    );
    if (isBarred) this.halt("stop", nextOrder());
  }

  #onRestart(cause = "The drive restarted.", loss: CountLoss = "inPlace"): void {
    this.#loseCount(cause, loss, nextOrder());
  }

  /** The motions that came before `order` were meant for the old count. */
  #loseCount(cause: string, loss: CountLoss, order: number): void {
    this.#memory.reference.loseCount(cause, loss);
    const message = `${cause} The position is lost. Check the drive and its supply, then home the axis again.`;
    const error = new MotionError("DRIVE_FAULT", message);
    this.executor.fail(error);
    this.queue.failMotionsBefore(order, error);
  }

  #onChange(): void {
    const { reading, error, inputs, inputsSince } = this.monitor;
    if (reading ?? error) {
      this.#statusThrottle.update();
      this.#supervisor.onNews(this.name, inputs, inputsSince);
    }
    this.queue.advance();
  }

  #showInputs(): void {
    this.inputs.update();
    this.#onChange();
  }

  #onReading(reading: Reading): void {
    if (this.executor.state !== "idle" || this.executor.isResponsible) this.#firstContact.end();
    this.#firstContact.see(reading, this.drive.toleranceSteps);
    const hasNewFault = reading.faults.some((fault) => !this.#memory.faults.includes(fault));
    this.#memory.faults = reading.faults;
    if (!this.#closing) this.executor.see(reading, hasNewFault);
    if (hasNewFault) this.#supervisor.onFault(this.name);
    const warning = this.coordinates.range.warningAt(reading);
    if (warning) this.log.warn(warning);
    this.#outputs.flush();
    this.#showInputs();
  }

  #onOffline(error: MotionError): void {
    this.executor.fail(error);
    this.queue.failWaiting(error);
    this.#waits.fail(error);
    this.#outputs.failPulses(error);
    this.#showInputs();
  }

  async #close(): Promise<void> {
    const { executor, monitor } = this;
    this.#statusThrottle.close();
    monitor.close();
    const halt = executor.shutDown();
    this.queue.abortAll("closed", () => true);
    this.#waits.abort("closed");
    // No lock can reach them from now on.
    this.secure("closed");
    const { drive, settings, log } = this;
    await settleForClose({ drive, monitor, settings, log, outputs: this.#outputs, kept: this.#kept }, halt);
    this.#memory.isStopPending = executor.close();
    await drive.close();
  }
}
