import type { CommandTable } from "../common/arguments";
import { CANCELLED } from "../common/call";
import { ASK_MS, Deadline } from "../common/deadline";
import { MotionError, unsupported } from "../common/errors";
import type { Log } from "../common/log";
import { until } from "../common/time";
import { Gate } from "./admission";
import type { Commandable, Operation, Participant } from "./commandable";
import { jobFor } from "./commands/accept";
import { type AbortReason, type Job, type Origin } from "./commands/job";
import { Operations } from "./commands/operations";
import type { Request } from "./commands/parse";
import { CommandQueue } from "./commands/queue";
import { commandsOf } from "./commands/table";
import { Coordinates } from "./coordinates/coordinates";
import type { CountLoss, Drive, DriveEvents, HaltKind, Reading } from "./drive";
import { BacklogFeed } from "./feedback/backlog";
import { FirstContact } from "./feedback/first-contact";
import { InputWatch } from "./feedback/input-watch";
import { Monitor } from "./feedback/monitor";
import { type Knowledge, type Status, statusOf } from "./feedback/status";
import { StatusFeed } from "./feedback/status-feed";
import type { AxisMemory } from "./memory";
import { AxisParticipant } from "./motion/axis-participant";
import { Executor } from "./motion/executor";
import type { Halt } from "./motion/stop-controller";
import type { AxisSettings } from "./settings";

/** Node-RED gives a node 15 s to close. */
const CLOSE_MS = 5000;

export interface AxisOptions {
  readonly settings: AxisSettings;
  readonly memory: AxisMemory;
  readonly log: Log;
  readonly connect: (events: DriveEvents) => Drive;
  readonly onStatus: (status: Status) => void;
  /** Is told how many commands wait. */
  readonly onBacklog: (backlog: number) => void;
}

/** One motor, in the user's units and under the rules of motion. It joins its parts, and gives each its commands. */
export class Axis implements Commandable {
  readonly settings: AxisSettings;
  readonly commands: CommandTable;
  readonly drive: Drive;
  readonly coordinates: Coordinates;
  readonly monitor: Monitor;
  readonly queue: CommandQueue;
  readonly executor: Executor;
  readonly gate: Gate;
  readonly log: Log;
  readonly #memory: AxisMemory;
  readonly #inputs = new InputWatch();
  readonly #firstContact: FirstContact;
  readonly #operations: Operations;
  readonly #feed: StatusFeed;
  #closing: Promise<void> | undefined;

  constructor({ settings, memory, log, connect, onStatus, onBacklog }: AxisOptions) {
    const { reference, isStopPending } = memory;
    const { pollMs } = settings;
    const drive = connect({
      changed: () => monitor.wake(),
      lost: (error) => monitor.lose(error),
      countLost: (cause, loss = "inPlace") => this.#loseCount(cause, loss),
      mayFallSilent: (ms) => monitor.excuse(ms),
      warn: (message) => log.warn(message),
    });
    const listener = {
      onReading: (reading: Reading) => this.#onReading(reading),
      onOffline: (error: MotionError) => this.#onOffline(error),
      onCountLost: () => this.#loseCount("The drive restarted.", "inPlace"),
    };
    const onChange = (): void => this.#onChange();
    const monitor = new Monitor(drive, memory, pollMs, listener, log);
    const coordinates = new Coordinates(settings, drive, reference);
    const backlog = new BacklogFeed(() => queue.backlog, onBacklog);
    const queue: CommandQueue = new CommandQueue(
      () => executor.isAtRest,
      () => backlog.update(),
    );
    const executor: Executor = new Executor({
      drive,
      monitor,
      coordinates,
      queue,
      pollMs,
      isStopPending,
      log,
      onChange,
    });
    const gate = new Gate({ settings, drive, reference, monitor, executor });

    this.settings = settings;
    this.commands = commandsOf(drive.capabilities);
    this.drive = drive;
    this.coordinates = coordinates;
    this.monitor = monitor;
    this.queue = queue;
    this.executor = executor;
    this.gate = gate;
    this.#memory = memory;
    this.log = log;
    this.#firstContact = new FirstContact(log);
    this.#operations = new Operations({
      drive,
      coordinates,
      monitor,
      inputs: this.#inputs,
      queue,
      gate,
      executor,
      onChange,
    });
    this.#feed = new StatusFeed(
      () => this.#knowledge,
      pollMs,
      () => onStatus(this.status),
    );
    if (reference.useScale(coordinates.scale.toSteps(1)))
      log.warn("Its scale or direction has changed, so the axis must be homed again.");
  }

  get name(): string {
    return this.settings.name;
  }

  get status(): Status {
    return statusOf(this.#knowledge, this.settings, this.coordinates.scale);
  }

  get operatorStopAt(): number {
    return this.#memory.operatorStopAt;
  }

  get isClosing(): boolean {
    return this.#closing !== undefined;
  }

  get #knowledge(): Knowledge {
    const { reading, time } = this.monitor;
    const { isHomed, offset } = this.#memory.reference;
    return { reading, time, activity: this.executor.activity, homed: isHomed, offset };
  }

  accept(request: Request, origin: Origin): Job {
    const job = jobFor(request, origin, this.commands, this.drive.capabilities, () => this.status);
    if (this.#closing) job.abort("closed");
    return job;
  }

  stop(job: Job): void {
    const { halt: kind = "stop", origin } = job;
    const lack = kind === "disable" ? this.drive.capabilities.lacks.disable : undefined;
    const halt = kind === "release" ? this.#releaseJog() : this.halt(kind, origin.order);
    (halt?.rested ?? Promise.resolve()).then(
      () => (lack === undefined ? job.finish() : job.fail(unsupported("disable", lack))),
      (error: unknown) => (error === CANCELLED ? job.abort("closed") : job.fail(error)),
    );
  }

  /** The same for a stop that no message of its own waits for. A drive that cannot disable still stops. */
  halt(kind: HaltKind, order: number): Halt {
    const reason = kind === "disable" ? "disabled" : "stopped";
    const halt = this.executor.stop(kind in this.drive.capabilities.lacks ? "stop" : kind, reason, order);
    this.#inputs.abort(reason);
    return halt;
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
    this.queue.abort(reason, (job) => isOwn(job) && (job.mayMove || job.role === "wait"));
    this.#inputs.abort(reason, isOwn);
  }

  untie(owner: object): void {
    const { motion } = this.executor;
    if (motion?.job?.origin.owner === owner) motion.partners = undefined;
  }

  haltAtExit(): void {
    if (this.executor.needsLastStop) this.drive.haltAtExit();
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
    const mayJog = motion ? motion.job?.spec.isHeld : !rests;
    const halt = mayJog ? this.executor.end("stopped") : undefined;
    this.queue.abort("stopped", ({ spec }) => spec.isHeld === true);
    return halt;
  }

  #loseCount(cause: string, loss: CountLoss): void {
    this.#memory.reference.loseCount(cause, loss);
    const message = `${cause} The position is lost. Check the drive and its supply, then home the axis again.`;
    this.executor.fail(new MotionError("DRIVE_FAULT", message));
  }

  #onChange(): void {
    if (this.monitor.reading ?? this.monitor.error) this.#feed.update();
    this.queue.advance();
  }

  #onReading(reading: Reading): void {
    if (this.executor.state !== "idle" || this.executor.isResponsible) this.#firstContact.end();
    this.#firstContact.see(reading, this.drive.toleranceSteps);
    this.#inputs.see(reading);
    if (!this.#closing) this.executor.see(reading);
    this.#onChange();
  }

  #onOffline(error: MotionError): void {
    this.executor.fail(error);
    this.#inputs.fail(error);
    this.#onChange();
  }

  async #close(): Promise<void> {
    const { executor, monitor } = this;
    this.#feed.close();
    monitor.close();
    const halt = executor.shutDown();
    this.queue.abortAll("closed", () => true);
    this.#inputs.abort("closed");

    const deadline = new AbortController();
    const timer = new Deadline();
    timer.start(CLOSE_MS, () => deadline.abort(CANCELLED), ASK_MS);
    const { signal } = deadline;
    const reading = await until(halt?.rested ?? Promise.resolve(monitor.reading), signal).catch(() => {
      this.log.warn("The drive has not confirmed its last stop. Make sure that the motor is at rest.");
    });
    if (reading && !reading.moving) {
      await this.drive.tidyUp?.({ priority: "command", signal }).catch(() => {
        this.log.warn(
          "The drive may still hold the speed of the last command. Do not save its parameters now.",
        );
      });
    }
    timer.cancel();
    this.#memory.isStopPending = executor.close();
    await this.drive.close();
  }
}
