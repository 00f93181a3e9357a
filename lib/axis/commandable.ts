import type { Command, CommandTable } from "../common/arguments";
import type { Source } from "../common/events";
import type { AbortReason, Job } from "./commands/job";
import type { Origin, Owner } from "./commands/origin";
import type { Request } from "./commands/parse";
import type { CommandQueue } from "./commands/queue";
import type { AxisEvents } from "./events";
import type { Partners } from "./motion/active-motion";
import type { JogHold } from "./motion/jog-hold";
import type { Supervised } from "./supervisor";

/** The target of a command from the `Dispatcher`: one axis, or all the drives behind a broadcast address. */
export interface Commandable extends Supervised {
  readonly name: string;
  readonly commands: CommandTable;
  readonly queue: CommandQueue;
  readonly events: AxisEvents;
  /** When an operator last stopped this target, or an axis that it reaches. */
  readonly operatorStopAt: number;
  /** Whether a cycle of its machine is running. */
  readonly isInCycle: boolean;
  /** Makes a job of a request, and does not start it. A job that cannot be done at all has ended already. */
  accept(request: Request, origin: Origin): Job;
  /** Carries out a job that ends motion. */
  stop(job: Job): void;
  /** Carries out a pause, a resume or an override. A broadcast lacks these commands. */
  control?(job: Job): void;
  /** Gives this target's part in a motion. */
  participate(job: Job): Participant;
  /** Gives this target's part in any other job. Throws if the command itself is wrong. */
  operate(job: Job): Operation;
  /** Notes that an operator has stopped this target at that time. The stop itself is sent separately. */
  interrupt(time: number): void;
  /** Ends the motions and waits of one owner, and leaves those of others alone. */
  withdraw(owner: Owner, reason: AbortReason): void;
  /** Lets a motion of that sender end without stopping its partners. */
  releasePartners(source: Source): void;
  /** Stops the motion that this target has started, when the process exits with no time for `close`. */
  haltAtExit(): void;
  /** The promise never rejects. */
  close(): Promise<void>;
}

/** The part of one axis or broadcast in a command that is no motion. Until `run` nothing is changed. */
export interface Operation {
  readonly job: Job;
  /** The queues in which the operation needs a turn. The target's own queue is the first. */
  readonly queues: readonly [CommandQueue, ...CommandQueue[]];
  /** Waits for the stops, and takes the readings, that the gate needs. */
  prepare(): Promise<void>;
  admit(): void;
  /** Ends the job, or hands it to the part of the axis that will end it. */
  run(): Promise<void>;
}

/**
 * The part of one axis or broadcast in a motion, as steps that all participants take together. Nothing is changed
 * before `takeOver`, so a refusal by one participant leaves all the axes as they were.
 */
export interface Participant {
  readonly target: Commandable;
  readonly job: Job;
  /** The queues in which the motion needs a turn. */
  readonly queues: readonly CommandQueue[];
  readonly jog: JogHold;
  readonly isStopping: boolean;
  /** False if the motion needs another turn, because of a stop, a pause, or a change since `read`. */
  readonly isReady: boolean;
  /** Whether the axis is paused while this motion is active. */
  readonly isPaused?: boolean;
  /** Whether the drive takes the prepared motion only after a stop. */
  readonly needsRest?: boolean;
  /** Throws for an error that does not depend on where the axis is. */
  check(): void;
  /** Whether the motion could start, judged by the last reading. */
  fits?(): boolean;
  awaitStop(): Promise<void>;
  read(): Promise<void>;
  /** Passes the gate, plans the command, and has the drive check it. `byClearance` is for a `goTo`. */
  prepare(command: Command, byClearance?: boolean): Promise<void>;
  /** Passes the gate again, at the last moment. */
  admit(): void;
  /** Replaces the active motion. */
  takeOver(partners: Partners): void;
  /** Is called when an axis of the motion has been paused or resumed. */
  syncPause(): void;
  comeToRest?(): Promise<void>;
  /** Resolves when the drive has taken the motion. */
  start(): Promise<void>;
  /** Is called when all axes have arrived. The motion is done only after the promise, if any, which never rejects. */
  record?(): Promise<void> | undefined;
  /** Ends this participant's part, whichever step it has reached. */
  fail(error: unknown): void;
  withdraw(reason: AbortReason): void;
}
