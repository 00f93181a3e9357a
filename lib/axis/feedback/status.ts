import type { Scale } from "../coordinates/scale";
import type { Reading } from "../drive";
import type { AxisSettings } from "../settings";

export type State = "offline" | "disabled" | "idle" | "moving" | "homing" | "paused" | "fault";

/** What the host has set going, which the drive may not show yet. */
export type Activity = "moving" | "homing" | undefined;

export interface Status {
  readonly axis: string;
  readonly state: State;
  readonly position: number | null;
  readonly speed: number | null;
  readonly unit: string;
  readonly enabled: boolean | null;
  readonly homed: boolean;
  readonly faults: readonly string[];
  readonly inputs: Readonly<Record<string, boolean>>;
  readonly vendor: Readonly<Record<string, unknown>>;
  readonly time: number;
}

export interface Knowledge {
  readonly reading: Reading | undefined;
  readonly time: number | undefined;
  readonly activity: Activity;
  readonly isPaused: boolean;
  readonly homed: boolean;
  /** As in the axis's reference. */
  readonly offset: number;
  readonly bias: number;
}

/** A new object each time, down to its lists, because a flow may change what it is sent. */
export function statusOf(
  { reading, time, activity, isPaused, homed, bias }: Knowledge,
  settings: AxisSettings,
  scale: Scale,
): Status {
  const { count = null, speed = null, enabled = null } = reading ?? {};
  return {
    axis: settings.name,
    state: stateOf({ reading, activity, isPaused }),
    position: count === null ? null : scale.toPosition(count),
    speed: speed === null ? null : scale.toUnits(speed),
    unit: settings.unit,
    enabled,
    homed,
    faults: [...(reading?.faults ?? [])],
    inputs: { ...reading?.inputs },
    vendor: reading ? { steps: count === null ? null : count - bias, ...reading.vendor } : {},
    time: (reading && time) ?? Date.now(),
  };
}

export function stateOf({
  reading,
  activity,
  isPaused,
}: Pick<Knowledge, "reading" | "activity" | "isPaused">): State {
  if (!reading) return "offline";
  if (reading.faults.length > 0) return "fault";
  if (reading.homing || activity === "homing") return "homing";
  if (reading.moving || activity) return "moving";
  if (isPaused) return "paused";
  return reading.enabled ? "idle" : "disabled";
}
