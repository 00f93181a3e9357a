import { heldUpAt } from "../../common/lag";
import { now } from "../../common/time";
import type { CommonValues } from "../commands/table";
import type { Procedure, Situation } from "./procedure";
import { run } from "./run";

/** The drive begins to brake this long after the hold has run out, give or take the slack. */
const LEAD_MS = 750;
const SLACK_MS = 150;

/**
 * A move to a target just ahead, which is moved on for as long as the jog is repeated. So the drive stops by itself
 * when the host is gone. Where that cannot be done, it is a run.
 */
export function* jog(asked: CommonValues<"jog">, situation: Situation): Procedure {
  const { coordinates, drive, hold, values } = situation;
  const takesTargets =
    !drive.refusal?.("moveTo") && (!drive.capabilities.moveToNeedsHome || coordinates.reference.isHomed);
  if (!hold || !takesTargets) return yield* run(asked, situation);

  const signedSpeed = coordinates.speed(asked.speed);
  const [direction, speed] = [Math.sign(signedSpeed), Math.abs(signedSpeed)];
  const slack = Math.max(1, (speed * SLACK_MS) / 1000);
  const ahead = (from: Situation["from"]): number => {
    const cruising = (speed * (hold.remainingMs() + LEAD_MS)) / 1000;
    const braking = hold.braking(Math.max(speed, direction * (from.speed ?? 0)));
    return (from.count ?? NaN) + direction * Math.ceil(cruising + braking);
  };
  const [lowest, highest] = drive.countRange;

  for (let { from } = situation; ;) {
    const target = ahead(from);
    const isInside =
      target >= lowest && target <= highest && direction * (coordinates.limits.end(direction) - target) > 0;
    if (!isInside) return yield* run(asked, { ...situation, from });
    from = yield {
      motion: { kind: "moveTo", target, speed, values, isProvisional: true },
      until(reading) {
        const shortfall = direction * (ahead(reading) - target);
        // A count that has waited for a busy host could put the target behind the motor.
        return shortfall > slack || (shortfall < -slack && heldUpAt() < now() - LEAD_MS);
      },
    };
  }
}
