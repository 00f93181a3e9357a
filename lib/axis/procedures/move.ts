import { checkRange, invalid } from "../../common/errors";
import { round, tidy } from "../../common/numbers";
import { t } from "../../common/text";
import type { CommonValues } from "../commands/table";
import type { Target } from "../coordinates/reference";
import { STEP_NOISE } from "../coordinates/scale";
import { type PlanContext, type Procedure, refuseWithoutCount } from "./procedure";
import { wayRound } from "./way-round";

export function* moveTo(asked: CommonValues<"moveTo">, context: PlanContext): Procedure {
  const { coordinates, from, values } = context;
  const { turn } = coordinates.scale;
  const target = turn === undefined ? onLine(asked, context) : onCircle(asked, turn, context);
  const count = coordinates.range.reach(target.count, from);
  yield {
    motion: { kind: "moveTo", target: count, speed: coordinates.moveSpeed(asked.speed), values },
    target,
  };
}

export function* moveBy(asked: CommonValues<"moveBy">, context: PlanContext): Procedure {
  const { coordinates, drive, from, values } = context;
  const { limits, range, scale } = coordinates;
  const speed = coordinates.moveSpeed(asked.speed);
  const steps = scale.toSteps(asked.distance);
  const start = startOf(context);
  const way = start.fraction + steps;
  // Moves of less than a step add up until they make a whole step.
  let count =
    Math.abs(steps) < 1 ? start.count + Math.trunc(way + Math.sign(way) * STEP_NOISE) : nearest(start, way);
  if (from.count === null) refuseWithoutCount(context);
  else count = range.reach(limits.countAfter(start.count, start.count + way, count, from.moving), from);

  const distance = count - start.count;
  checkRange(t`The distance`, distance, ...drive.countRange, "steps");
  const target = from.count === null ? null : count;
  yield {
    motion: distance === 0 ? null : { kind: "moveBy", distance, target, speed, values },
    target: { count, fraction: way - distance },
  };
}

/** The last target, if the axis rests there. */
export function restingTarget({
  coordinates,
  drive,
  from: { count, moving },
}: PlanContext): Target | undefined {
  const { target } = coordinates.reference;
  const isThere =
    target && !moving && (count === null || Math.abs(count - target.count) <= (drive.toleranceSteps ?? 0));
  return isThere ? target : undefined;
}

/** A relative move counts from the last target, so rounding errors never add up. */
function startOf(context: PlanContext): Target {
  return restingTarget(context) ?? { count: context.from.count ?? 0, fraction: 0 };
}

function nearest(start: Target, way: number): number {
  return round(tidy(start.count + way));
}

function onLine({ position, direction }: CommonValues<"moveTo">, { name, coordinates }: PlanContext): Target {
  if (direction !== undefined)
    throw invalid(t`"<direction>" of <${name}> is for an axis with the setting "<modulo>".`);
  const count = coordinates.limits.countAt(position);
  return { count, fraction: coordinates.scale.toCount(position) - count };
}

function onCircle(asked: CommonValues<"moveTo">, turn: number, context: PlanContext): Target {
  const start = startOf(context);
  const way = start.fraction + wayRound(start, asked, turn, context);
  const count = nearest(start, way);
  return { count, fraction: way - (count - start.count) };
}
