/** Makes the parts of what a page shows. */

import type { Axis } from "../../lib/axis/axis";
import { shownSettings } from "../../lib/axis/settings";
import { clamp } from "../../lib/common/numbers";
import type { Machine } from "../../lib/machine/machine";
import type { Points } from "../../lib/machine/points/points";
import { ioStateOf } from "../machine/shown-io";
import {
  AXIS_COMMANDS,
  type AxisCommand,
  type AxisLayout,
  type AxisState,
  type MachineState,
  type Picture,
} from "./api";
import type { Member } from "./members";

/** The speed for an axis that has no speed setting, in steps per second. It is slow for any motor. */
const CAUTIOUS_SPEED = 1000;
const MAX_POINTS_SHOWN = 500;

export function axisLayoutOf({ id, axis, device }: Member): AxisLayout {
  const { settings, capabilities, drive } = axis;
  const { stepsPerUnit, requireHomed } = settings;
  const cautious = Number(
    (clamp(CAUTIOUS_SPEED, 2 * drive.speedRange[0], drive.speedRange[1]) / stepsPerUnit).toPrecision(1),
  );
  const commands = Object.keys(AXIS_COMMANDS) as AxisCommand[];
  return {
    ...shownSettings(settings),
    id,
    speed: Math.min(settings.speed ?? cautious, settings.maxSpeed ?? Infinity),
    commands: commands.filter(
      (command) =>
        !(command in capabilities.lacks) &&
        !drive.refusal?.(command) &&
        (command !== "clearFault" || "clearFault" in drive),
    ),
    needHome: requireHomed ? ["jog", "moveBy", "moveTo"] : capabilities.moveToNeedsHome ? ["moveTo"] : [],
    stopsAtFault: !capabilities.movesDespiteFaults,
    faultAdvice: capabilities.faultAdvice,
    isHomedWithAll: isHomedWithAll(axis),
    needsZero: settings.homeOrder > 0 && "home" in capabilities.lacks && device.machine !== undefined,
  };
}

export function isHomedWithAll({ settings, capabilities }: Axis): boolean {
  return settings.homeOrder > 0 && !("home" in capabilities.lacks);
}

export function axisStateOf({ axis, device }: Member): AxisState {
  const { state, enabled, homed, faults, override } = axis.status;
  return {
    state,
    enabled,
    homed,
    faults,
    override,
    hasPassingZero: axis.hasPassingZero,
    isUnstopped: state === "offline" && axis.isUnderWay,
    isLocked: axis.supervisor.isLocked,
    problem: device.lastError.problem,
  };
}

/** The position is rounded to the digits that a page can show. */
export function positionOf({ monitor, coordinates }: Axis): number | null {
  const count = monitor.reading?.count ?? null;
  return count === null ? null : Number(coordinates.scale.toPosition(count).toFixed(4));
}

export function machineStateOf(machine: Machine): MachineState {
  const { status, openInterlocks } = machine;
  const { state, override, moving } = status;
  const causes = status.causes.map((cause) => ({
    ...cause,
    isOpen: cause.kind === "interlock" && openInterlocks.includes(cause.name),
  }));
  return { ...ioStateOf(machine), state, override, moving, causes };
}

/** The corners of grids are never left out, because the map needs them. */
export function pointsOf(points: Points): NonNullable<Picture["points"]> {
  const { flaw } = points.store;
  if (flaw) return { points: [], grids: [], more: 0, flaw };
  const { table } = points.store;
  const grids = points.list.grids.slice(0, MAX_POINTS_SHOWN);
  const corners = grids.flatMap((grid) => grid.corners.map((name) => table.point(name)));
  const shown = new Set([...table.points.slice(0, MAX_POINTS_SHOWN), ...corners]);
  return { points: [...shown], grids, more: table.points.length - shown.size, flaw: null };
}
