import type { MotionError } from "../common/errors";
import type { AbortReason } from "./commands/job";
import type { Origin } from "./commands/origin";
import type { StopKind } from "./drive";
import type { SwitchUser } from "./home-switch";
import type { Signal } from "./inputs/signal";
import type { Span } from "./permit/condition";
import type { AxisSettings } from "./settings";
import type { TaughtPoints } from "./taught-points";

/** At a lock, work that can wait is delayed this long, so that the stops of moving axes leave the host first. */
export const STOPS_FIRST_MS = 2;

/** What a permit knows of another axis. `Course` explains these facts. */
export interface Neighbour {
  readonly settings: AxisSettings;
  readonly course: {
    readonly isHomed: boolean;
    readonly isMoving: boolean;
    readonly position: number | undefined;
    readonly tolerance: number;
    readonly span: Span;
  };
}

/** What an axis knows of the machine that it is in. */
export interface Supervisor {
  /** Missing without a machine. */
  readonly points?: TaughtPoints;
  readonly axes: readonly Neighbour[];
  readonly isLocked: boolean;
  readonly isPaused: boolean;
  readonly isInCycle: boolean;
  /** While a pause keeps the guarded outputs safe: the error for any other value. */
  readonly pauseRefusal?: MotionError;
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
  /** Whether an interlock, a button, a permit or a wait may depend on a terminal of that axis. */
  watchesInputsOf(axisName: string): boolean;
  /** The machine's other axes whose home switches are on the same input. */
  switchMatesOf(axis: SwitchUser): readonly { readonly name: string; readonly isHoming: boolean }[];
}

/** The supervisor of an axis that is in no machine. */
export const UNSUPERVISED: Supervisor = {
  axes: [],
  isLocked: false,
  isPaused: false,
  isInCycle: false,
  resumedAt: 0,
  mayBeMoving: false,
  overridePercent: 100,
  operatorStopAt: -Infinity,
  refusalOf: () => undefined,
  watchesInputsOf: () => false,
  switchMatesOf: () => [],
};

/** What a machine does to each of its axes and broadcasts. */
export interface Supervised {
  /** Whether this member may be in motion, so that its stop goes before the stops of the others. */
  readonly mayBeMoving: boolean;
  /** Whether a motion or a wait of this member would go on at the end of a pause. */
  readonly awaitsResume: boolean;
  /** Stops this member, and ends every command that would start anything. `lineStop` is a broadcast on its way. */
  lock(kind: StopKind, reason: AbortReason, order: number, lineStop?: Promise<unknown>): void;
  /** The machine has been paused or resumed, or its override has changed. */
  syncFeed(): void;
}
