import { invalid, unsupported } from "../../common/errors";
import { tidy } from "../../common/numbers";
import { t } from "../../common/text";
import type { CommonValues } from "../commands/table";
import type { Planner } from "./procedure";

/** Makes a `moveTo` that looks its position up in its turn, and so sees what earlier commands have taught or taken. */
export function goingTo(moveTo: Planner<CommonValues<"moveTo">>): Planner<CommonValues<"goTo">> {
  return (asked, context) => {
    const { name, points, settings } = context;
    if (!points) throw unsupported(name, t`Points are kept by a machine.`);
    if (asked.cell === "next" && asked.until !== undefined)
      throw invalid(
        t`A move with "<until>" does not get to its cell. Go to "next" first, and then to "same".`,
      );
    const destination = points.find(asked.point, asked.cell, settings);
    context.onDestination?.(destination);
    return moveTo({ ...asked, position: tidy(destination.position + (asked.offset ?? 0)) }, context);
  };
}
