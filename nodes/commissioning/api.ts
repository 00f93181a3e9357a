/** The answers of the routes. The server and the sidebar share these types. */

import type { Status } from "../../lib/axis/feedback/status";
import type { ShownSettings } from "../../lib/axis/settings";
import type { Values } from "../../lib/common/arguments";
import type { Parameter } from "../../lib/common/parameter";
import type { Phrase } from "../../lib/common/text";
import type { Timeline } from "../../lib/machine/cycle/status";
import type { MachineStatus } from "../../lib/machine/machine";
import type { Taken } from "../../lib/machine/points/listing";
import type { CycleLayout, ShownCycle } from "../machine/shown-cycle";
import type { IoLayout, IoState } from "../machine/shown-io";

export const LANGUAGE_HEADER = "motion-language";
/** The server's wall clock: in an answer as it is sent, and in a command as it was when the button was pressed. */
export const TIME_HEADER = "motion-time";

export interface BusSummary {
  readonly id: string;
  readonly name: string;
  readonly type: string;
  /** The device types that a scan may look for. */
  readonly vendors: readonly string[];
  readonly canTryBaudRates: boolean;
}

export interface AxisSummary extends ShownSettings {
  readonly id: string;
  readonly type: string;
  readonly bus: string;
  readonly isInMachine: boolean;
  readonly address: string | null;
  readonly speed: number | null;
  /** The commands that the axis cannot do. */
  readonly lacks: readonly string[];
}

/** The parameters of a deployed axis, and the kind of drive that its backups name. */
export interface ParameterTable {
  readonly kind: string;
  readonly table: readonly Parameter[];
}

export interface MachineSummary {
  readonly id: string;
  readonly name: string;
  /** The axes that points can have. */
  readonly axes: readonly AxisSummary[];
  readonly io: IoLayout;
  readonly cycles: readonly CycleLayout[];
}

/** What is deployed. */
export interface Overview {
  readonly machines: readonly MachineSummary[];
  readonly buses: readonly BusSummary[];
  readonly axes: readonly AxisSummary[];
}

export interface AxisState {
  readonly status: Status;
  /** Why the axis is offline, or else its last error. */
  readonly problem: Phrase | null;
  /** Why the axis's machine is locked. */
  readonly lock: Phrase | null;
}

export interface MachineState extends Pick<AxisState, "lock"> {
  readonly statuses: readonly Status[];
  readonly io: IoState;
  /** The names of the axes whose zero the next homing would undo. */
  readonly passingZeros: readonly string[];
  /** Why the points cannot be read, or why the sidebar's last motion failed after it had been answered. */
  readonly problem: Phrase | null;
  /** The stamp changes with the machine's `PointList`, and is null while the points cannot be read. */
  readonly stamp: string | null;
  readonly taken: Taken;
}

export interface CycleState extends Pick<AxisState, "lock">, Pick<MachineStatus, "state" | "override"> {
  readonly cycle: ShownCycle | null;
  /** The name of an open door that pauses the machine. */
  readonly door: string | null;
  readonly lastPart: Timeline | null;
}

/** How many events the history's route gives at most. The whole history comes in pieces, so that no stop waits for it. */
export const MAX_HISTORY_ROWS = 500;

export interface CommandResult {
  /** A long motion is answered while it is still `pending`. */
  readonly end: "done" | "aborted" | "pending";
  readonly payload?: unknown;
  readonly notice?: Phrase;
}

export interface FoundDrive {
  readonly address: string;
  readonly model: string | null;
  /** The settings that a node for this drive has to store. */
  readonly settings: Values;
  /** The type of that node, for a device of another kind than was looked for. */
  readonly type?: string;
  /** The types of node that may suit a device whose kind is not known. */
  readonly choices?: readonly string[];
  /** The name of the node that has the drive's address already. */
  readonly node?: string;
  /** The drive's baud rate, if it differs from the bus's. */
  readonly baudRate?: number;
}

export interface ScanReport {
  readonly vendor: string;
  /** The name of the silent axis whose drive is looked for, and whether more could be tried by interrupting the line. */
  readonly sought?: string;
  readonly canGoOn?: boolean;
  /** Whether any device of the bus was answering, so that the bus has to keep its baud rate. */
  readonly isInUse: boolean;
  state: "running" | "done" | "cancelled" | "failed";
  tried: number;
  readonly total: number;
  readonly found: FoundDrive[];
  /** The names of the nodes whose drives do not answer. */
  readonly silent: string[];
  /** The addresses that could not be asked, or where something else answers. */
  readonly skipped: string[];
  /** Why the scan failed, or else why the first address was skipped. */
  cause: Phrase | null;
}

export interface Failure {
  readonly code: string;
  readonly message: Phrase;
}

/** Tells the editor when to fetch the points of a machine again. */
export interface PointsStamp {
  readonly id: string;
  /** Null if the points cannot be read. */
  readonly stamp: string | null;
  /** The deployed names of the axes, by their ids. The points have these names. */
  readonly names: Readonly<Record<string, string>>;
}
