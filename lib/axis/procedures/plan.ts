import type { Command } from "../../common/arguments";
import { handle, type Handlers } from "../commands/table";
import { home } from "./home";
import { jog } from "./jog";
import { moveBy, moveTo } from "./move";
import { own } from "./own";
import type { Leg, Procedure, Situation } from "./procedure";
import { run } from "./run";
import { guarded } from "./seek";

const PROCEDURES: Handlers<"motion", Situation, Procedure> = {
  moveTo: guarded(moveTo),
  moveBy: guarded(moveBy),
  run: guarded(run),
  jog,
  home,
};

export interface Plan {
  readonly first: Leg;
  /** Gives the further legs. */
  readonly procedure: Procedure;
}

/** Throws why a motion cannot start from there. It changes nothing. */
export function plan(
  command: Command,
  axis: Pick<Situation, "coordinates" | "drive" | "settings" | "inputs">,
  from: Situation["from"],
  more: Pick<Situation, "hold" | "onTrigger"> = {},
): Plan {
  const { coordinates, drive, settings, inputs } = axis;
  const situation = {
    name: command.name,
    coordinates,
    drive,
    settings,
    inputs,
    from,
    ...more,
    values: coordinates.ownValues(command),
  };
  const procedure = handle(PROCEDURES, command, situation) ?? own(situation);
  return { first: procedure.next().value ?? { motion: null }, procedure };
}
