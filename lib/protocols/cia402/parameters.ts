import type { Parameter } from "../../common/parameter";
import type { Entry } from "../canopen/frames";
import { OBJECT } from "./objects";

export interface ObjectParameter extends Parameter {
  readonly entry: Entry;
}

function row(name: keyof typeof OBJECT, meaning: string, role?: Parameter["role"]): ObjectParameter {
  const entry = OBJECT[name];
  const span = 2 ** (8 * entry.size);
  return {
    name,
    meaning,
    role,
    entry,
    values: entry.isSigned ? { min: -span / 2, max: span / 2 - 1 } : { min: 0, max: span - 1 },
  };
}

/** All are in the drive's own units. A drive may lack any of them. */
export const PARAMETERS: readonly ObjectParameter[] = [
  row("speed", "Speed of moves that name none", "motion"),
  row("acceleration", "Acceleration"),
  row("deceleration", "Deceleration", "braking"),
  row("quickStopDeceleration", "Deceleration of a quick stop"),
  row("quickStopOption", "After a quick stop, 5 and 6 keep the torque, and 0 to 2 release the motor"),
  row("haltOption", "A stop brakes by the deceleration with 1, and as a quick stop with 2", "braking"),
  row("lostConnection", "When the host is lost: 0 nothing, 1 a fault, 2 power off, 3 a quick stop"),
  row("positionWindow", "How near to its target the motor counts as there", "motion"),
  row("lowerLimit", "The drive's own lower soft limit", "motion"),
  row("upperLimit", "The drive's own upper soft limit", "motion"),
  row("homingMethod", "Homing method, by the drive's manual", "motion"),
  row("homeOffset", "Offset of the zero from the home switch", "geometry"),
  row("homeFastSpeed", "Speed of the search in homing"),
  row("homeSlowSpeed", "Speed of the last approach in homing"),
  row("homeAcceleration", "Acceleration in homing"),
];
