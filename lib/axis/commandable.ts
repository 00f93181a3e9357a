import type { Command, CommandTable } from "../common/arguments";
import type { Source } from "../common/events";
import type { AbortReason, Job } from "./commands/job";
import type { Origin } from "./commands/origin";
import type { Request } from "./commands/parse";
import type { CommandQueue } from "./commands/queue";
import type { AxisEvents } from "./events";
import type { Partners } from "./motion/active-motion";
import type { JogHold } from "./motion/jog-hold";
import type { Supervised } from "./supervisor";

/** What takes commands: one axis, or all those behind a broadcast address. The `Dispatcher` sends them. */
export interface Commandable extends Supervised {
  readonly name: string;
  readonly commands: CommandTable;
  readonly queue: CommandQueue;
  readonly events: AxisEvents;
  /** When an operator last stopped it, or an axis that it reaches. */
  readonly operatorStopAt: number;
  /** Makes a job of a request, and does nothing about it yet. It has ended already if it cannot be done at all. */
  accept(request: Request, origin: Origin): Job;
  /** Carries out a job that ends motion. */
  stop(job: Job): void;
  /** Carries out a pause, a resume or an override. */
  control(job: Job): void;
  /** Its part in a motion. */
  participate(job: Job): Participant;
  /** Its part in any other job. Throws what is wrong with the command itself. */
  operate(job: Job): Operation;
  /** An operator has stopped it at that time. The stop itself is sent apart from this. */
  interrupt(time: number): void;
  /** Ends the motions and waits of one sender, and leaves those of others alone. */
  withdraw(source: Source, reason: AbortReason): void;
  /** Lets a motion of that sender end without stopping its partners. */
  releasePartners(source: Source): void;
  /** The process is exiting with no time to close it. Stops what it has set moving. */
  haltAtExit(): void;
  /** Never rejects. */
  close(): Promise<void>;
}

/** The part of one axis or broadcast in a command that is no motion. Until `run` nothing is changed. */
export interface Operation {
  readonly job: Job;
  /** The queues in which it needs a turn, its own first. */
  readonly queues: readonly [CommandQueue, ...CommandQueue[]];
  /** Waits for the stops, and takes the readings, that the gate needs. */
  prepare(): Promise<void>;
  admit(): void;
  /** Ends the job, or hands it on to what will. */
  run(): Promise<void>;
}

/**
 * The part of one axis or broadcast in a motion, in the steps that all take together. Until `takeOver` nothing is
 * changed, so that a refusal of one leaves all as they were.
 */
export interface Participant {
  readonly target: Commandable;
  readonly job: Job;
  /** The queues in which it needs a turn. */
  readonly queues: readonly CommandQueue[];
  readonly jog: JogHold;
  readonly isStopping: boolean;
  /** False while a stop, or news since `read`, calls for another turn. */
  readonly isReady: boolean;
  /** Whether its axis is held while it does this motion. */
  readonly isPaused: boolean;
  /** Whether the drive takes the prepared motion only after a stop. */
  readonly needsRest: boolean;
  /** Throws what is wrong wherever the axis stands. */
  check(): void;
  /** Whether it could start, by the last reading. */
  fits(): boolean;
  awaitStop(): Promise<void>;
  read(): Promise<void>;
  /** Passes the gate, plans the command, and has the drive check it. */
  prepare(command: Command): Promise<void>;
  /** Passes the gate again, at the last moment. */
  admit(): void;
  /** Replaces the active motion. */
  takeOver(partners: Partners): void;
  /** Another axis of the motion has been held or let go. */
  syncPause(): void;
  comeToRest(): Promise<void>;
  /** Resolves when the drive has taken it. */
  start(): Promise<void>;
  /** All axes have arrived. Gives a promise, which never rejects, if that must be stored before the motion is done. */
  record?(): Promise<void> | undefined;
  /** Ends its part, at whichever step it is. */
  fail(error: unknown): void;
  withdraw(reason: AbortReason): void;
}
