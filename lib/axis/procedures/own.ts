import { unsupported } from "../../common/errors";
import { t } from "../../common/text";
import { takesPosition } from "../commands/table";
import type { PlanContext, Procedure } from "./procedure";

/** A motion that only one family of drives has. */
export function* own({ name, coordinates, drive, settings, values }: PlanContext): Procedure {
  const spec = drive.capabilities.commands[name];
  if (coordinates.limits.exist && !(spec && takesPosition(spec))) {
    throw unsupported(name, t`It has no position to end at, so it could not keep the axis's soft limits.`);
  }
  if (settings.maxSpeed !== null)
    throw unsupported(name, t`It has no speed, so it could not keep the axis's <maxSpeed>.`);
  if (settings.modulo !== null && spec && takesPosition(spec))
    throw unsupported(name, t`On an axis with modulo, its positions do not say which way to go.`);
  yield { motion: { kind: "own", name, values } };
}
