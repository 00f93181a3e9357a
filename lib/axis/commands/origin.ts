import type { Source } from "../../common/events";

/** Where a command comes from. From the origin alone, the dispatcher decides whether the command may act. */
export interface Origin {
  readonly source: Source;
  /** The number that `nextOrder` gave when the command arrived. */
  readonly order: number;
  readonly sequence: Sequence;
  readonly row?: Row;
  /** Whether the command came in a retained MQTT message, and must start nothing. */
  readonly isRetained?: boolean;
}

/** What a message knows of the sequence that it is part of. */
export interface Sequence {
  /** When the sequence began, on the clock of `OperatorStops`. */
  since: number;
  /** False for a message that has come to its first node. */
  readonly isUnderWay: boolean;
  /** Is set for a message of a cycle. */
  readonly run?: CycleRun;
}

/** One run of a cycle, from its start to its end. */
export interface CycleRun {
  readonly hasEnded: boolean;
  /** When the run has ended, from `nextOrder`, if that is known. */
  readonly endOrder?: number;
  /** How often the machine has been paused during the run. */
  readonly pauses: number;
  /** Resolves when the machine is not paused, or the run has ended. */
  resumed(): Promise<void>;
  /** Ends the run, because a deploy has stopped a motion that `source` had started for it, such as a belt. */
  loseMotion(source: Source): void;
}

/** Whose commands are meant: those of one source, or all those of one run. */
export type Owner = Source | CycleRun;

export function isFrom({ source, sequence }: Origin, owner: Owner): boolean {
  return source === owner || sequence.run === owner;
}

/** A message's place in a list that was split into messages. */
export interface Row {
  readonly list: string;
  readonly index: number;
}

let lastOrder = 0;

/** Numbers what happens on any axis, so that a caller can tell which of two things came first. */
export function nextOrder(): number {
  return ++lastOrder;
}
