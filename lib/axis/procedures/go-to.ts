import { unsupported } from "../../common/errors";
import { tidy } from "../../common/numbers";
import type { CommonValues } from "../commands/table";
import type { Planner } from "./procedure";

/** A `moveTo` whose position is looked up in its turn, so that it finds what the commands before it have taught or taken. */
export function goingTo(moveTo: Planner<CommonValues<"moveTo">>): Planner<CommonValues<"goTo">> {
  return (asked, situation) => {
    const { name, points, settings } = situation;
    if (!points) throw unsupported(name, "Points are kept by a machine.");
    const { position, cell } = points.find(asked.point, asked.cell, settings.name);
    if (cell) situation.onCell?.(cell);
    return moveTo({ ...asked, position: tidy(position + (asked.offset ?? 0)) }, situation);
  };
}
