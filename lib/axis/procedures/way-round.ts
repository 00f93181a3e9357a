/** Which way an axis with `modulo` goes to a position. */

import { unsupported } from "../../common/errors";
import { mod } from "../../common/numbers";
import { t } from "../../common/text";
import type { CommonValues } from "../commands/table";
import type { Target } from "../coordinates/reference";
import { STEP_NOISE } from "../coordinates/scale";
import type { PlanContext, Planner } from "./procedure";

type Asked = Pick<CommonValues<"moveTo">, "position" | "direction">;

/** Gives the signed distance from the exact start, in the drive's steps. */
export function wayRound(
  start: Target,
  { position, direction }: Asked,
  turn: number,
  context: PlanContext,
): number {
  const { name, coordinates, drive, from } = context;
  const { scale } = coordinates;
  if (from.count === null)
    throw unsupported(
      name,
      t`The drive does not report its position, so the way round is not known. Use <moveBy>.`,
    );
  coordinates.wholeSteps(position);
  const here = scale.withinTurn(start.count, turn) + scale.sign * start.fraction;
  const forwards = mod(scale.sign * scale.toSteps(position) - here, turn);
  const shortest = forwards <= turn / 2 + STEP_NOISE ? forwards : forwards - turn;
  const awaySteps = Math.abs(start.count - from.count + start.fraction + scale.sign * shortest);
  const isThere =
    awaySteps <= (drive.toleranceSteps ?? 0) + 0.5 + STEP_NOISE || Math.abs(shortest) < STEP_NOISE;
  const ways = { shortest, positive: forwards, negative: forwards - turn };
  return scale.sign * ways[isThere ? "shortest" : (direction ?? "shortest")];
}

/** A motor could brake past a target that is just ahead, and come back the wrong way. So the motor stops first. */
export function keepingDirection<Values extends Asked>(plain: Planner<Values>): Planner<Values> {
  return function* (asked, context) {
    const isOneWay = asked.direction === "positive" || asked.direction === "negative";
    if (!isOneWay || !context.from.moving) return yield* plain(asked, context);
    // A command that is wrong must throw here, before it stops the motion under way.
    plain(asked, context).next();
    yield* plain(asked, { ...context, from: yield { motion: null } });
  };
}
