import type { MotionError } from "../common/errors";
import type { AbortReason } from "./commands/job";
import type { Origin } from "./commands/origin";
import type { StopKind } from "./drive";
import type { SwitchUser } from "./home-switch";
import type { Signal } from "./inputs/signal";
import type { TaughtPoints } from "./taught-points";

/** What can wait at a lock is put off for this long, so that the stops of the axes that move have left the host. */
export const STOPS_FIRST_MS = 2;

/** What an axis knows of the machine that it is in. */
export interface Supervisor {
  /** Missing without a machine. */
  readonly points?: TaughtPoints;
  readonly isLocked: boolean;
  readonly isPaused: boolean;
  /** When a resume or a lock has last ended all pauses, from `nextOrder`. */
  readonly resumedAt: number;
  /** Whether any of its axes may be in motion. */
  readonly mayBeMoving: boolean;
  readonly overridePercent: number;
  /** When it was last locked, on the clock of `OperatorStops`. */
  readonly operatorStopAt: number;
  /** What to say to a command that could move something, if the machine is locked or was when it arrived. */
  refusalOf(origin: Origin): MotionError | undefined;
  /** Missing for a name that the machine has never had. */
  signalOf(name: string): Signal | undefined;
  inputNames(): string[];
  /** Its other axes whose home switches are on the same input. */
  switchMatesOf(axis: SwitchUser): readonly { readonly name: string; readonly isHoming: boolean }[];
}

/** For an axis that is in no machine. */
export const UNSUPERVISED: Supervisor = {
  isLocked: false,
  isPaused: false,
  resumedAt: 0,
  mayBeMoving: false,
  overridePercent: 100,
  operatorStopAt: -Infinity,
  refusalOf: () => undefined,

  signalOf: () => undefined,
  inputNames: () => [],
  switchMatesOf: () => [],
};

/** What a machine does to each of its axes and broadcasts. */
export interface Supervised {
  /** Whether it may be in motion, so that its stop goes before those of the others. */
  readonly mayBeMoving: boolean;
  /** Stops it, and ends all that would start anything. */
  lock(kind: StopKind, reason: AbortReason, order: number): void;
  /** Turns off the outputs that a lock does. */
  secure(reason: AbortReason): void;
  /** The machine has been paused or resumed, or its override has changed. */
  syncFeed(): void;
}
