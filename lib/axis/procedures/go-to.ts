import { invalid, unsupported } from "../../common/errors";
import { tidy } from "../../common/numbers";
import { t } from "../../common/text";
import type { CommonValues } from "../commands/table";
import type { PlanContext, Planner, Procedure } from "./procedure";

/** The stages after the first, in which axes go to their clearances. */
const [TRAVEL, APPROACH] = [1, 2];

type MoveTo = Planner<CommonValues<"moveTo">>;

/** Makes a `moveTo` that looks its position up in its turn, and so sees what earlier commands have taught or taken. */
export function goingTo(moveTo: MoveTo): Planner<CommonValues<"goTo">> {
  return (asked, context) => {
    const { name, points, settings } = context;
    if (!points) throw unsupported(name, t`Points are kept by a machine.`);
    if (asked.cell === "next" && asked.until !== undefined)
      throw invalid(
        t`A move with "<until>" does not get to its cell. Go to "next" first, and then to "same".`,
      );
    const destination = points.find(asked, settings);
    context.onDestination?.(destination);
    const move = { ...asked, position: tidy(destination.position + (asked.offset ?? 0)) };
    return context.byClearance ? byClearance(moveTo, move, context) : moveTo(move, context);
  };
}

/** An axis with a clearance goes there first, and to its target last. The other axes travel in between. */
function* byClearance(moveTo: MoveTo, move: CommonValues<"moveTo">, context: PlanContext): Procedure {
  const { clearance } = context.settings;
  // A target that is wrong must throw here, before any axis moves.
  moveTo(move, context).next();
  if (clearance !== null)
    yield* moveTo(
      { ...move, position: clearance, until: undefined, beyond: undefined, direction: undefined },
      context,
    );
  const from = yield { motion: null, stage: clearance === null ? TRAVEL : APPROACH };
  yield* moveTo(move, { ...context, from });
}
