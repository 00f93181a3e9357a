import type { Axis } from "../axis/axis";
import type { AxisEvent } from "../axis/events";
import type { AxisMemory } from "../axis/memory";
import { MotionError } from "../common/errors";
import { t, type Text } from "../common/text";

/** An axis as it was when the door opened. */
interface Before {
  readonly wasEnabled: boolean;
  readonly wasHomed: boolean;
  /** Where the axis came to rest, in steps. Missing until then, and null for a drive that reports no position. */
  steps?: number | null;
  hasLostCount?: boolean;
}

/** Watches the axes while someone may reach into the machine, so that a resume finds them as they were left. */
export class Standstill {
  /** The memory of an axis outlasts a deploy of its node. */
  readonly #axes = new Map<AxisMemory, Before>();

  constructor(axes: readonly Axis[]) {
    for (const axis of axes) {
      const { enabled, homed } = axis.status;
      this.#axes.set(axis.memory, { wasEnabled: enabled === true, wasHomed: homed });
      this.see(axis, "update");
    }
  }

  see(axis: Axis, kind: AxisEvent["kind"]): void {
    const before = this.#axes.get(axis.memory);
    if (before && before.steps === undefined && axis.isAtRest) before.steps = stepsOf(axis);
    else if (before?.steps !== undefined && kind === "countLost") before.hasLostCount = true;
  }

  /** Gives the error for an axis that is not as it was left. */
  changeOf(axis: Axis): MotionError | undefined {
    const before = this.#axes.get(axis.memory);
    const change = before && describeChange(axis, before);
    return change && new MotionError("LOCKED", t`${change} The pause cannot be resumed.`);
  }
}

function describeChange(axis: Axis, { wasEnabled, wasHomed, steps, hasLostCount }: Before): Text | undefined {
  const { state, enabled, homed, unit } = axis.status;
  const moved = Math.abs((stepsOf(axis) ?? NaN) - (steps ?? NaN));
  if (wasEnabled && state === "offline") return t`The drive does not answer.`;
  if (wasEnabled && !enabled) return t`The motor has been switched off.`;
  if (homed !== wasHomed || (wasEnabled && hasLostCount)) return t`The zero of the axis has changed.`;
  // A servo at rest may be on either side of its target.
  if (moved > 2 * axis.drive.toleranceSteps)
    return t`The axis has moved by ${Math.abs(axis.coordinates.scale.toUnits(moved))} ${unit}.`;
  return undefined;
}

function stepsOf({ monitor, memory }: Axis): number | null {
  const count = monitor.reading?.count ?? null;
  return count === null ? null : Math.round(count + memory.reference.offset);
}
