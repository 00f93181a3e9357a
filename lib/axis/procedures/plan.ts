import type { Command } from "../../common/arguments";
import { handle, type Handlers } from "../commands/table";
import { home } from "./home";
import { jog } from "./jog";
import { moveBy, moveTo } from "./move";
import { own } from "./own";
import type { Leg, Procedure, Situation } from "./procedure";
import { run } from "./run";

const PROCEDURES: Handlers<"motion", Situation, Procedure> = { moveTo, moveBy, run, jog, home };

export interface Plan {
  readonly first: Leg;
  /** Gives the further legs. */
  readonly procedure: Procedure;
}

/** Throws why a motion cannot start from there. It changes nothing. */
export function plan(
  command: Command,
  axis: Pick<Situation, "coordinates" | "drive">,
  from: Situation["from"],
  hold?: Situation["hold"],
): Plan {
  const { coordinates, drive } = axis;
  const situation = {
    name: command.name,
    coordinates,
    drive,
    from,
    hold,
    values: coordinates.ownValues(command),
  };
  const procedure = handle(PROCEDURES, command, situation) ?? own(situation);
  return { first: procedure.next().value ?? { motion: null }, procedure };
}
