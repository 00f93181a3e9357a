import type { MotionError } from "../common/errors";
import type { AbortReason } from "./commands/job";
import type { Origin } from "./commands/origin";
import type { StopKind } from "./drive";
import type { SwitchUser } from "./home-switch";
import type { Signal } from "./inputs/signal";
import type { TaughtPoints } from "./taught-points";

/** At a lock, work that can wait is delayed this long, so that the stops of moving axes leave the host first. */
export const STOPS_FIRST_MS = 2;

/** What an axis knows of the machine that it is in. */
export interface Supervisor {
  /** Missing without a machine. */
  readonly points?: TaughtPoints;
  readonly isLocked: boolean;
  readonly isPaused: boolean;
  /** When a resume or a lock has last ended all pauses, from `nextOrder`. */
  readonly resumedAt: number;
  /** Whether any axis of the machine may be in motion. */
  readonly mayBeMoving: boolean;
  readonly overridePercent: number;
  /** When the machine was last locked, on the clock of `OperatorStops`. */
  readonly operatorStopAt: number;
  /** The error for a command that could move something, if the machine is locked or was when the command arrived. */
  refusalOf(origin: Origin): MotionError | undefined;
  readonly inputs?: {
    readonly names: readonly string[];
    /** Missing for a name that the machine has never had. */
    signalOf(name: string): Signal | undefined;
  };
  /** The machine's other axes whose home switches are on the same input. */
  switchMatesOf(axis: SwitchUser): readonly { readonly name: string; readonly isHoming: boolean }[];
}

/** The supervisor of an axis that is in no machine. */
export const UNSUPERVISED: Supervisor = {
  isLocked: false,
  isPaused: false,
  resumedAt: 0,
  mayBeMoving: false,
  overridePercent: 100,
  operatorStopAt: -Infinity,
  refusalOf: () => undefined,

  switchMatesOf: () => [],
};

/** What a machine does to each of its axes and broadcasts. */
export interface Supervised {
  /** Whether this member may be in motion, so that its stop goes before the stops of the others. */
  readonly mayBeMoving: boolean;
  /** Stops this member, and ends every command that would start anything. `lineStop` is a broadcast on its way. */
  lock(kind: StopKind, reason: AbortReason, order: number, lineStop?: Promise<unknown>): void;
  /** The machine has been paused or resumed, or its override has changed. */
  syncFeed(): void;
}
