import type { CommonValues } from "../commands/table";
import type { Procedure, Situation } from "./procedure";

/** The drive finds its switch by itself, and counts from there. */
export function* home(_: CommonValues<"home">, { coordinates, values }: Situation): Procedure {
  const { count } = yield { motion: { kind: "home", values } };
  coordinates.reference.setHome(count);
}
