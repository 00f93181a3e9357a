import { unsupported } from "../../common/errors";
import { takesPosition } from "../commands/table";
import type { Procedure, Situation } from "./procedure";

/** A motion that only one family of drives has. */
export function* own({ name, coordinates, drive, values }: Situation): Procedure {
  const spec = drive.capabilities.commands[name];
  if (coordinates.limits.exist && !(spec && takesPosition(spec))) {
    throw unsupported(name, "It has no position to end at, so it could not keep the axis's soft limits.");
  }
  yield { motion: { kind: "own", name, values } };
}
