/** What a source of commands hands to the dispatcher. */

import type { Commandable } from "../axis/commandable";
import type { Job, Outcome } from "../axis/commands/job";
import type { Origin } from "../axis/commands/origin";
import type { Request } from "../axis/commands/parse";
import type { StopKind } from "../axis/drive";
import type { Values } from "../common/arguments";
import type { Source } from "../common/events";
import type { Stoppable } from "./operator-stops";

export interface Order<Target = Commandable> {
  readonly target: Target;
  readonly request: Request;
}

/** One command for several axes, which act as one. An error names its axis. */
export interface Group {
  readonly orders: readonly Order[];
  /** Whether the moves are to arrive together. */
  readonly together?: boolean;
  /** For a homing: the lowest `homeOrder` goes first. */
  readonly inHomeOrder?: boolean;
  /** Is called when the motion's turn has come, and throws if the motion must not start after all. */
  readonly checkTurn?: () => void;
  /** Is set for a stop of every axis, which also locks every machine. */
  readonly locks?: { readonly kind: StopKind; readonly machines: readonly Lockable[] };
}

/** A target that is no axis, and carries out its commands by itself: a machine, or a Modbus I/O device. */
export interface Performer {
  accept(request: Request, origin: Origin): Job;
  /** An operator's stop of any of the returned targets ends a message that asks for the job. */
  concerns(job: Job): readonly Stoppable[];
  /** A job that has had to wait for its turn calls `isStale` to learn whether an operator's stop has come. */
  perform(job: Job, isStale: () => boolean): Promise<Partial<Outcome>>;
}

export interface Lockable {
  /** Stops all drives of each line with one frame, where that is set up. */
  stopLines(kind: StopKind): void;
  lock(source: Source, kind: StopKind, time: number): void;
}

/** The same request for each of these axes. */
export function ordersFor(targets: readonly Commandable[], name: string, values: Values = {}): Order[] {
  return targets.map((target) => ({ target, request: { name, values } }));
}
