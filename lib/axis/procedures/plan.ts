import type { Command } from "../../common/arguments";
import { handle, type Handlers } from "../commands/table";
import { approaching } from "./backlash";
import { goingTo } from "./go-to";
import { home } from "./home";
import { jog } from "./jog";
import { moveBy, moveTo } from "./move";
import { own } from "./own";
import type { Leg, MotorState, PlanContext, Procedure } from "./procedure";
import { run } from "./run";
import { guarded } from "./seek";
import { keepingDirection } from "./way-round";

const MOVE_TO = keepingDirection(approaching(guarded(moveTo)));

const PROCEDURES: Handlers<"motion", PlanContext, Procedure> = {
  moveTo: MOVE_TO,
  moveBy: approaching(guarded(moveBy)),
  goTo: goingTo(MOVE_TO),
  run: guarded(run),
  jog,
  home,
};

export interface Plan {
  readonly first: Leg;
  /** Gives the further legs. */
  readonly procedure: Procedure;
}

/** Throws if the motion cannot start from `from`. Planning changes nothing. */
export function plan(
  command: Command,
  axis: Pick<PlanContext, "coordinates" | "drive" | "settings" | "inputs" | "points">,
  from: MotorState,
  more: Pick<PlanContext, "jog" | "sharedSwitch" | "byClearance" | "onTrigger" | "onDestination"> = {},
): Plan {
  const { coordinates, drive, settings, inputs, points } = axis;
  const context = {
    name: command.name,
    coordinates,
    drive,
    settings,
    inputs,
    points,
    from,
    ...more,
    values: coordinates.ownValues(command),
  };
  const procedure = handle(PROCEDURES, command, context) ?? own(context);
  return { first: procedure.next().value ?? { motion: null }, procedure };
}
