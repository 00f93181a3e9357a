import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { MotionOf, Travel } from "../drive";
import { restingTarget } from "./move";
import type { Leg, MotorState, PlanContext, Planner, Procedure } from "./procedure";

/** Adds backlash compensation to a procedure of one move. A move that ends at an input has no end to approach. */
export function approaching<Asked extends { readonly until?: string }>(
  plain: Planner<Asked>,
): Planner<Asked> {
  return function* (asked, context) {
    if (asked.until !== undefined) return yield* plain(asked, context);
    yield* approach(plain(asked, context).next().value ?? { motion: null }, context);
  };
}

/** Yields the move itself if it takes up the backlash. Otherwise a detour comes first, so that the last leg does. */
export function* approach(leg: Leg, context: PlanContext): Procedure {
  const { coordinates, settings, from } = context;
  const { motion, target } = leg;
  const signed = coordinates.scale.toSteps(settings.backlash);
  const [direction, steps] = [Math.sign(signed), Math.sign(signed) * Math.ceil(Math.abs(signed))];
  if (steps === 0) {
    yield leg;
    return;
  }
  const resting = restingTarget(context);
  const isThere = resting?.isApproached === true && resting.count === target?.count;
  const last = { ...leg, target: target && { ...target, isApproached: isThere || motion !== null } };
  if (isThere || !motion || !("target" in motion) || distanceOf(motion, from) / steps >= 1) {
    yield last;
    return;
  }

  const via =
    motion.target === null ? null : checkVia(motion.target - steps, motion.target, direction, context);
  const detour: Travel =
    motion.kind === "moveTo"
      ? { ...motion, target: via ?? NaN }
      : { ...motion, target: via, distance: motion.distance - steps };
  yield { motion: detour };
  yield { ...last, motion: motion.kind === "moveBy" ? { ...motion, distance: steps } : motion };
}

/** Gives NaN if the distance is not known, as for a moving motor that may brake past the target. */
function distanceOf(motion: MotionOf<"moveTo" | "moveBy">, { count, moving }: MotorState): number {
  if (moving) return NaN;
  if (motion.target !== null && count !== null) return motion.target - count;
  return motion.kind === "moveBy" ? motion.distance : NaN;
}

function checkVia(via: number, end: number, direction: number, { coordinates, from }: PlanContext): number {
  const { limits, range } = coordinates;
  const isInside =
    direction * (via - limits.end(-direction)) >= 0 && direction * (limits.end(direction) - end) >= 0;
  if (isInside) return range.reach(via, from);
  const message = t`To take up the backlash the move must go by ${coordinates.describe(via)}, which is outside the soft limits. Give a target further from them.`;
  throw new MotionError("OUT_OF_RANGE", message);
}
