import type { Source } from "../../common/events";

/** Where a command comes from. By this alone the dispatcher decides whether the command may act. */
export interface Origin {
  readonly source: Source;
  /** From `nextOrder`, as the command arrived. */
  readonly order: number;
  readonly sequence: Sequence;
  readonly row?: Row;
  /** Whether it is a retained MQTT message that may start nothing. */
  readonly isRetained?: boolean;
}

/** What a message knows of the sequence that it is part of. */
export interface Sequence {
  /** When the sequence began, on the clock of `OperatorStops`. */
  since: number;
  /** False for a message that has come to its first node. */
  readonly isUnderWay: boolean;
}

/** A message's place in a list that was split into messages. */
export interface Row {
  readonly list: string;
  readonly index: number;
}

let lastOrder = 0;

/** Numbers what happens on any axis, so that it can be told which of two things came first. */
export function nextOrder(): number {
  return ++lastOrder;
}
