import type { CompletionCheck, Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";

/** After a sensor's edge the drive brakes, and reports only that it rests. */
const SENSOR_REST_MS = 50;

export function explainAlarm({ faults }: Reading): MotionError | undefined {
  if (faults.includes("homingFailed")) {
    return new MotionError(
      "NOT_REACHED",
      t`Homing did not find the home switch, or could not leave it. Check the switch, homeSearchSteps and homeClearSteps.`,
    );
  }
  const terminal = faults.includes("upLimit") ? "UP" : faults.includes("downLimit") && "DW";
  if (!terminal) return undefined;
  const message = t`The limit switch on ${terminal} is in the way. Move away from it with <moveBy> or jog, then home the axis.`;
  return new MotionError("LIMIT_SWITCH", message);
}

export function moveArrival(target: number): NonNullable<CompletionCheck["arrived"]> {
  return ({ moving, count }) => !moving && count === target;
}

/** The move arrives at the sensor's edge, and fails if it reaches its target without an edge. */
export function sensorArrival(target: number, sensor: string): NonNullable<CompletionCheck["arrived"]> {
  return ({ moving, count }, { hasMoved, restMs }) => {
    if (!moving && count === target) throw noEdge(sensor);
    return hasMoved && restMs >= SENSOR_REST_MS;
  };
}

export function noEdge(sensor: string): MotionError {
  return new MotionError(
    "NOT_REACHED",
    t`The move ended without an edge of the "${sensor}" sensor. Check it, or move further.`,
  );
}

export const homingArrival: NonNullable<CompletionCheck["arrived"]> = (
  { moving, count, faults, vendor },
  { hasMoved },
) => hasMoved && !moving && count === 0 && faults.length === 0 && vendor.fresh === false;
