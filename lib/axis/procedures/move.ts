import { checkRange } from "../../common/errors";
import { round, tidy } from "../../common/numbers";
import type { CommonValues } from "../commands/table";
import type { Target } from "../coordinates/reference";
import { type Procedure, refuseWithoutCount, type Situation } from "./procedure";

export function* moveTo(
  { position, speed }: CommonValues<"moveTo">,
  { coordinates, values }: Situation,
): Procedure {
  const count = coordinates.countAt(position);
  yield {
    motion: { kind: "moveTo", target: count, speed: coordinates.moveSpeed(speed), values },
    target: { exact: coordinates.scale.toCount(position), count },
  };
}

export function* moveBy(asked: CommonValues<"moveBy">, situation: Situation): Procedure {
  const { coordinates, drive, from, values } = situation;
  const speed = coordinates.moveSpeed(asked.speed);
  const steps = coordinates.scale.toSteps(asked.distance);
  const start = startOf(situation);
  const exact = tidy(start.exact + steps);
  // Moves of less than a step add up until they make a whole one.
  let count = Math.abs(steps) < 1 ? start.count + Math.trunc(tidy(exact - start.count)) : round(exact);
  if (from.count === null) refuseWithoutCount(situation);
  else count = coordinates.inRange(coordinates.limits.countAfter(start.count, exact, count, from.moving));

  const distance = count - start.count;
  checkRange("The distance", distance, ...drive.countRange, "steps");
  const target = from.count === null ? null : count;
  yield {
    motion: distance === 0 ? null : { kind: "moveBy", distance, target, speed, values },
    target: { exact, count },
  };
}

/** The last target if the axis rests there, so that rounding never adds up. */
function startOf({ coordinates, drive, from: { count, moving } }: Situation): Target {
  const { target } = coordinates.reference;
  const isThere =
    target && !moving && (count === null || Math.abs(count - target.count) <= (drive.toleranceSteps ?? 0));
  return isThere ? target : { exact: count ?? 0, count: count ?? 0 };
}
