/** Makes the parts of what a page shows. */

import type { Axis } from "../../lib/axis/axis";
import { shownSettings } from "../../lib/axis/settings";
import { textOf } from "../../lib/common/errors";
import { clamp } from "../../lib/common/numbers";
import { keyOf } from "../../lib/common/point-name";
import type { Text } from "../../lib/common/text";
import type { Machine } from "../../lib/machine/machine";
import { listOf, NO_POINTS } from "../../lib/machine/points/listing";
import type { Points } from "../../lib/machine/points/points";
import { shownCycleOf } from "../machine/shown-cycle";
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
/** The same for a drive with no position, as a share of its top speed. */
const CAUTIOUS_SHARE = 0.02;
const MAX_POINTS_SHOWN = 500;
const MAX_ROWS_SHOWN = 1000;

export function axisLayoutOf({ id, axis, device }: Member): AxisLayout {
  const { settings, capabilities, drive } = axis;
  const { stepsPerUnit, requireHomed } = settings;
  const [lowest, highest] = drive.speedRange;
  const slow = settings.hasPosition ? CAUTIOUS_SPEED : CAUTIOUS_SHARE * highest;
  const cautious = Number((clamp(slow, 2 * lowest, highest) / stepsPerUnit).toPrecision(1));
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
    isInCycle: axis.isInCycle,
    lacksPermit: axis.permit.failing ?? null,
    problem: device.lastError.problem,
  };
}

/** The position is rounded to the digits that a page can show. An axis with no position shows its speed instead. */
export function positionOf({ monitor: { reading }, coordinates: { scale }, settings }: Axis): number | null {
  const steps = (settings.hasPosition ? reading?.count : reading?.speed) ?? null;
  if (steps === null) return null;
  return Number((settings.hasPosition ? scale.toPosition(steps) : scale.toUnits(steps)).toFixed(4));
}

export function machineStateOf(machine: Machine): MachineState {
  const { status, openInterlocks } = machine;
  const { state, override, moving, product } = status;
  const causes = status.causes.map((cause) => ({
    ...cause,
    isOpen: cause.kind === "interlock" && openInterlocks.includes(cause.name),
  }));
  return {
    ...{ ...ioStateOf(machine), state, override, moving, product, causes },
    door: machine.pause.door ?? null,
    guardsOutputs: machine.pauseRefusal !== undefined,
    cycle: shownCycleOf(machine),
    productFlaw: productFlawOf(machine.points),
    historyStamp: machine.history.stamp,
  };
}

function productFlawOf(points: Points): Text | null {
  try {
    points.checkedProduct();
    return null;
  } catch (error) {
    return textOf(error);
  }
}

/** The corners of grids are never left out, because the map needs them. Lists have only their first rows, with no data. */
export function pointsOf(points: Points): NonNullable<Picture["points"]> {
  const { flaw } = points.store;
  if (flaw) return { ...NO_POINTS, more: 0, flaw };
  const list = listOf(points);
  const [grids, lists] = [list.grids.slice(0, MAX_POINTS_SHOWN), list.lists.slice(0, MAX_POINTS_SHOWN)];
  const corners = new Set(grids.flatMap((grid) => grid.corners.map(keyOf)));
  const shown = list.points.filter(({ name }, index) => index < MAX_POINTS_SHOWN || corners.has(keyOf(name)));
  const rowsEach = Math.ceil(MAX_ROWS_SHOWN / lists.length);
  const names = new Set([...shown, ...grids, ...lists].map(({ name }) => name));
  return {
    ...{ ...list, points: shown, grids, own: list.own.filter((name) => names.has(name)) },
    lists: lists.map((each) => ({
      ...each,
      rows: each.rows.slice(0, rowsEach).map(({ positions }) => ({ positions })),
    })),
    more: list.points.length - shown.length,
    flaw: null,
  };
}
