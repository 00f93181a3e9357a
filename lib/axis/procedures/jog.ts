import { laggedAt } from "../../common/lag";
import { now } from "../../common/time";
import type { CommonValues } from "../commands/table";
import type { HeldJog, MotorState, PlanContext, Procedure } from "./procedure";
import { run } from "./run";

/** The drive begins to brake this long after `holdMs` has run out, plus or minus the slack. */
const LEAD_MS = 750;
const SLACK_MS = 150;
/** A motor that is faster than the jog may keep its speed this long, unseen. It must not overrun and come back. */
const BLIND_MS = 200;
/** The shortest time over which two counts give a usable speed. */
const SPAN_MS = 50;

/**
 * A jog is a move to a target just ahead, and the target moves on while the jog is repeated. So the drive stops by
 * itself if the host fails. Where such a move is not possible, the jog is a run.
 */
export function* jog(asked: CommonValues<"jog">, context: PlanContext): Procedure {
  const { coordinates, drive, jog: held, values } = context;
  const takesTargets =
    !drive.refusal?.("moveTo") && (!drive.capabilities.moveToNeedsHome || coordinates.reference.isHomed);
  if (!held || !takesTargets) return yield* run(asked, context);

  const signedSpeed = coordinates.speed(asked.speed);
  const [direction, speed] = [Math.sign(signedSpeed), Math.abs(signedSpeed)];
  const speedAt = speedometer(context.from, direction, held);
  const ahead = (state: MotorState, slackMs = 0): number => {
    const toSpeed = held.scale(speed);
    const fromSpeed = speedAt(state, toSpeed);
    const blind = (Math.max(0, fromSpeed - toSpeed) * BLIND_MS) / 1000;
    const seconds = (held.remainingMs() + LEAD_MS + slackMs) / 1000;
    return (state.count ?? NaN) + direction * Math.ceil(blind + held.reach(fromSpeed, toSpeed, seconds));
  };
  const { limits, range } = coordinates;

  for (let { from } = context; ;) {
    const target = ahead(from);
    const isInside =
      range.isDirect(target, { ...from, moving: true }) && direction * (limits.end(direction) - target) > 0;
    if (!isInside) return yield* run(asked, { ...context, from });
    from = yield {
      motion: { kind: "moveTo", target, speed, values, isProvisional: true },
      until(reading) {
        const beyond = (slackMs: number): number => direction * (ahead(reading, slackMs) - target);
        // A count that has waited for a busy host could put the target behind the motor.
        return beyond(-SLACK_MS) > 0 || (beyond(SLACK_MS) < 0 && laggedAt() < now() - LEAD_MS);
      },
    };
  }
}

/** Gives the speed in the jog's direction. If the drive reports none, counts show only a speed that is much too high. */
function speedometer(
  start: MotorState,
  direction: number,
  { speedBefore }: HeldJog,
): (state: MotorState, speed: number) => number {
  let last = { count: start.count ?? 0, at: now(), speed: start.moving ? speedBefore : 0 };
  return (state, speed) => {
    if (state.speed !== null) return Math.max(0, direction * state.speed);
    const [count, at] = [state.count ?? 0, now()];
    if (at - last.at < SPAN_MS) return last.speed;
    const measured = (1000 * direction * (count - last.count)) / (at - last.at);
    last = { count, at, speed: measured > 1.5 * speed ? measured : speed };
    return last.speed;
  };
}
