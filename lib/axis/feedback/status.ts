import type { Coordinates } from "../coordinates/coordinates";
import type { Reading } from "../drive";
import type { AxisSettings } from "../settings";

export type State = "offline" | "disabled" | "idle" | "moving" | "homing" | "paused" | "fault";

/** What the host has started, which the drive may not show yet. */
export type Activity = "moving" | "homing" | undefined;

export interface Status {
  readonly axis: string;
  readonly state: State;
  readonly position: number | null;
  readonly speed: number | null;
  readonly unit: string;
  readonly enabled: boolean | null;
  readonly homed: boolean;
  /** The axis's own override, in percent. */
  readonly override: number;
  readonly faults: readonly string[];
  readonly inputs: Readonly<Record<string, boolean>>;
  readonly vendor: Readonly<Record<string, unknown>>;
  readonly time: number;
}

/** What a status is made from. */
export interface ReportedAxis {
  readonly settings: AxisSettings;
  readonly coordinates: Coordinates;
  readonly monitor: { readonly reading: Reading | undefined; readonly time: number | undefined };
  readonly executor: { readonly activity: Activity; readonly isPausedAtRest: boolean };
  readonly feed: { readonly isPaused: boolean; readonly ownPercent: number };
}

/** Makes a new object each time, with new lists, because a flow may change what it is sent. */
export function statusOf(axis: ReportedAxis): Status {
  const { settings, coordinates, monitor, feed } = axis;
  const { scale, reference } = coordinates;
  const { reading, time } = monitor;
  const { count = null, speed = null, enabled = null } = reading ?? {};
  return {
    axis: settings.name,
    state: stateOf(axis),
    position: count === null ? null : scale.toPosition(count),
    speed: speed === null ? null : scale.toUnits(speed),
    unit: settings.unit,
    enabled,
    homed: reference.isHomed,
    override: feed.ownPercent,
    faults: [...(reading?.faults ?? [])],
    inputs: { ...reading?.inputs },
    vendor: reading ? { steps: count === null ? null : count - reference.bias, ...reading.vendor } : {},
    time: (reading && time) ?? Date.now(),
  };
}

export function stateOf({ monitor: { reading }, executor, feed }: ReportedAxis): State {
  if (!reading) return "offline";
  if (reading.faults.length > 0) return "fault";
  if (reading.homing || executor.activity === "homing") return "homing";
  if (reading.moving || executor.activity) return "moving";
  if (executor.isPausedAtRest || feed.isPaused) return "paused";
  return reading.enabled ? "idle" : "disabled";
}
