/** The answers of the routes. The server and the sidebar share these types. */

import type { Status } from "../../lib/axis/feedback/status";
import type { ShownSettings } from "../../lib/axis/settings";
import type { Values } from "../../lib/common/arguments";
import type { Phrase } from "../../lib/common/text";

export const LANGUAGE_HEADER = "motion-language";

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
  readonly address: string | null;
  readonly speed: number | null;
  /** The commands that the axis cannot do. */
  readonly lacks: readonly string[];
}

export interface MachineSummary {
  readonly id: string;
  readonly name: string;
  readonly axes: readonly AxisSummary[];
}

/** What is deployed. */
export interface Overview {
  readonly machines: readonly MachineSummary[];
  readonly buses: readonly BusSummary[];
  readonly axes: readonly AxisSummary[];
}

export interface AxisState {
  readonly status: Status;
  /** Why the axis is offline, or why the sidebar's last motion failed after it had been answered. */
  readonly problem: Phrase | null;
  /** Why the axis's machine is locked. */
  readonly lock: Phrase | null;
}

export interface MachineState extends Pick<AxisState, "lock"> {
  readonly statuses: readonly Status[];
  /** Why the points cannot be read, or why the sidebar's last motion failed after it had been answered. */
  readonly problem: Phrase | null;
  /** The stamp changes with the machine's `PointList`, and is null while the points cannot be read. */
  readonly stamp: string | null;
}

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
  /** The name of the node that the drive has already. The scan does not probe such a drive. */
  readonly node?: string;
  /** The drive's baud rate, if it differs from the bus's. */
  readonly baudRate?: number;
}

export interface ScanReport {
  readonly vendor: string;
  state: "running" | "done" | "cancelled" | "failed";
  tried: number;
  readonly total: number;
  readonly found: FoundDrive[];
  /** The addresses that could not be asked, or where something else answers. */
  readonly skipped: string[];
  /** Why the scan failed, or else why the first address was skipped. */
  cause: Phrase | null;
}

export interface Failure {
  readonly code: string;
  readonly message: Phrase;
}
