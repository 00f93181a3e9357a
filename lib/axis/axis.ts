import type { Command, CommandTable } from "../common/arguments";
import { CANCELLED } from "../common/call";
import { MotionError } from "../common/errors";
import type { Log } from "../common/log";
import { Timer, until } from "../common/time";
import { Brake, type Halt } from "./brake";
import { commandsOf, haltIn, parseCommand, type Request, unsupported } from "./commands";
import type { Drive, DriveEvents, HaltKind, Reading } from "./drive";
import { Job, onWithdrawal, type Outcome } from "./job";
import { Lane } from "./lane";
import type { AxisMemory } from "./memory";
import { Monitor } from "./monitor";
import { Mover } from "./mover";
import { Operations } from "./operations";
import type { Parts } from "./parts";
import { Planner } from "./planner";
import type { AxisSettings } from "./settings";
import { type Knowledge, type Status, statusOf } from "./status";
import { StatusFeed } from "./status-feed";

/** Node-RED gives a node 15 s to close. */
const CLOSE_MS = 5000;

/** What takes commands: one axis, or all those behind a broadcast address. */
export interface Commandable {
  readonly commands: CommandTable;
  /** How many stops it has been sent. */
  readonly halts: number;
  /** Throws what is wrong with a command wherever the axis stands, and does nothing. */
  check(request: Request): Command;
  /**
   * Resolves when the command is done or aborted, and rejects with a `MotionError`. Aborting `withdrawal`, with
   * an `AbortReason`, stops the command's motion or ends its wait, and leaves later commands alone.
   */
  execute(request: Request, withdrawal?: AbortSignal): Promise<Outcome>;
  close(): Promise<void>;
}

export interface AxisOptions {
  readonly settings: AxisSettings;
  readonly memory: AxisMemory;
  readonly log: Log;
  readonly connect: (events: DriveEvents) => Drive;
  readonly onStatus: (status: Status) => void;
}

/** One motor, in the user's units and under the rules of motion. It routes each command to the part that does it. */
export class Axis implements Commandable {
  readonly commands: CommandTable;
  readonly settings: AxisSettings;
  readonly drive: Drive;
  halts = 0;
  readonly #parts: Parts;
  readonly #mover: Mover;
  readonly #operations: Operations;
  readonly #feed: StatusFeed;
  #closing: Promise<void> | undefined;

  constructor({ settings, memory, log, connect, onStatus }: AxisOptions) {
    const drive = connect({
      changed: () => monitor.wake(),
      lost: (error) => monitor.lose(error),
      countLost: (cause) => this.loseCount(cause),
      warn: (message) => log.warn(message),
    });
    const changed = (): void => {
      if (monitor.reading ?? monitor.error) this.#feed.update();
      lane.advance();
    };
    const listener = {
      onReading: (reading: Reading) => this.#onReading(reading),
      onOffline: (error: MotionError) => this.#onOffline(error),
      onCountLost: () => this.loseCount("The drive restarted."),
    };
    const monitor = new Monitor(drive, memory, settings.pollMs, listener, log);
    const brake = new Brake(drive, monitor, memory, changed);
    const lane = new Lane(() => !this.#mover.activity && !brake.isActive);
    const planner = new Planner(settings, drive, memory);

    this.commands = commandsOf(drive.capabilities);
    this.settings = settings;
    this.drive = drive;
    this.#parts = { settings, drive, memory, planner, monitor, brake, lane, log, changed };
    this.#mover = new Mover(this.#parts);
    this.#operations = new Operations(this.#parts, this.#mover);
    this.#feed = new StatusFeed(
      () => this.#knowledge,
      settings.pollMs,
      () => onStatus(this.status),
    );
  }

  get status(): Status {
    return statusOf(this.#knowledge, this.settings, this.#parts.planner.scale);
  }

  get #knowledge(): Knowledge {
    const { monitor, memory } = this.#parts;
    const { reading, time } = monitor;
    return { reading, time, activity: this.#mover.activity, homed: memory.homed, offset: memory.offset };
  }

  /** Why the axis is offline. There is no reason yet while it first tries to connect. */
  get offlineReason(): MotionError | undefined {
    return this.#parts.monitor.error;
  }

  get isJogging(): boolean {
    return this.#mover.isJogging;
  }

  /** Whether its positions differ from the drive's count by more than its scale. */
  get hasOffset(): boolean {
    return Math.abs(this.#parts.memory.offset) >= 1;
  }

  check(request: Request): Command {
    const command = parseCommand(request, this.commands, this.drive.capabilities);
    if (command.values.speed !== 0) this.#parts.planner.check(command);
    return command;
  }

  async execute(request: Request, withdrawal?: AbortSignal): Promise<Outcome> {
    const command = parseCommand(request, this.commands, this.drive.capabilities);
    const job = new Job(command, this.commands[command.name]?.role, () => this.status);
    const halt = haltIn(command);
    if (this.#closing) job.abort("closed");
    else if (halt) this.#halt(job, halt);
    else if (command.name === "jog" && command.values.speed === 0)
      this.#endWith(job, this.#mover.releaseJog());
    else if (job.isMotion) this.#mover.submit(job);
    else this.#operations.submit(job);
    if (job.isMotion && !halt) onWithdrawal(withdrawal, (reason) => this.#mover.withdraw(job, reason));
    if (command.name === "waitForInput") onWithdrawal(withdrawal, (reason) => job.abort(reason));
    return job.outcome;
  }

  /** A broadcast is about to replace its motion. */
  makeWay(): void {
    this.#mover.abort("replaced");
    this.#parts.memory.aim = undefined;
  }

  /** A broadcast has started a motion. */
  followBroadcast(): void {
    const { reading } = this.#parts.monitor;
    if (this.#closing) return;
    this.#mover.isResponsible = true;
    if (reading?.enabled) this.#mover.adopt(reading);
    this.#parts.changed();
  }

  /** The count no longer means what it did. */
  loseCount(cause: string): void {
    this.#parts.memory.rebase(0, false);
    const message = `${cause} The position is lost. Check the drive and its supply, then home the axis again.`;
    this.#mover.fail(new MotionError("DRIVE_FAULT", message));
  }

  /** Stops the motion that it started, and leaves the bus. Never rejects. */
  close(): Promise<void> {
    this.#closing ??= this.#close();
    return this.#closing;
  }

  #halt(job: Job, kind: HaltKind): void {
    const { lane } = this.#parts;
    const lack = kind === "disable" ? this.drive.capabilities.lacks.disable : undefined;
    const reason = kind === "disable" ? "disabled" : "stopped";
    this.halts++;
    this.#operations.inputs.abort(reason);
    lane.abort(reason, ({ command }) => command.name === "waitForInput");
    lane.overtake(kind);
    const halt = this.#mover.halt(lack === undefined ? kind : "stop", reason);
    this.#endWith(job, halt, lack === undefined ? undefined : unsupported("disable", lack));
  }

  #endWith(job: Job, halt: Halt | undefined, refusal?: MotionError): void {
    (halt?.rested ?? Promise.resolve()).then(
      () => (refusal ? job.fail(refusal) : job.finish()),
      (error: unknown) => (error === CANCELLED ? job.abort("closed") : job.fail(error)),
    );
  }

  #onReading(reading: Reading): void {
    this.#operations.inputs.see(reading);
    if (!this.#closing) this.#parts.brake.payDebt();
    this.#parts.changed();
  }

  #onOffline(error: MotionError): void {
    this.#mover.fail(error);
    this.#operations.inputs.fail(error);
    this.#parts.changed();
  }

  async #close(): Promise<void> {
    const { lane, brake, monitor, memory, log } = this.#parts;
    const mustStop = this.#mover.isResponsible || memory.stopOwed;
    this.#feed.close();
    monitor.close();
    lane.abort("closed");
    this.#operations.inputs.abort("closed");
    const halt = mustStop ? this.#mover.halt("stop", "closed") : undefined;
    this.#mover.abort("closed");

    const deadline = new AbortController();
    const timer = new Timer();
    timer.start(CLOSE_MS, () => deadline.abort(CANCELLED));
    const { signal } = deadline;
    const reading = await until(halt?.rested ?? Promise.resolve(monitor.reading), signal).catch(() => {
      log.warn("The drive has not confirmed its last stop. Make sure that the motor is at rest.");
    });
    if (reading && !reading.moving) {
      await this.drive.tidyUp?.({ priority: "command", signal }).catch(() => {
        log.warn("The drive may still hold the speed of the last command. Do not save its parameters now.");
      });
    }
    timer.cancel();
    brake.close();
    await this.drive.close();
  }
}
