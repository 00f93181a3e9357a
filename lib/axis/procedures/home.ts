import { invalid } from "../../common/errors";
import { t } from "../../common/text";
import type { CommonValues } from "../commands/table";
import { homeByHost } from "./home-by-host";
import type { PlanContext, Procedure } from "./procedure";

/** Without a `homeInput` the drive finds its switch by itself, and counts from there. */
export function* home(_: CommonValues<"home">, context: PlanContext): Procedure {
  const { coordinates, settings, values } = context;
  if (settings.homing) {
    const [own] = Object.keys(values).filter((name) => values[name] !== undefined);
    if (own)
      throw invalid(t`"${own}" of home is for the drive's own homing, and this axis has a <homeInput>.`);
    return yield* homeByHost(settings.homing, context);
  }
  const { count } = yield { motion: { kind: "home", values } };
  coordinates.reference.set(coordinates.scale.toSteps(settings.homePosition), count, "drive");
}
