import { MotionError } from "../../common/errors";
import { tidy } from "../../common/numbers";
import { t, type Text } from "../../common/text";
import type { Reading } from "../drive";
import { inverted } from "../inputs/signal";
import type { Trigger } from "../inputs/trigger";
import type { HostHoming } from "../settings";
import type { Leg, MotorState, PlanContext, Procedure } from "./procedure";
import { findInput, moveFrom, seek } from "./seek";

/** The slow approach begins this long before the edge. */
const RUN_UP_S = 0.25;

/** Leaves the switch, searches, backs off, finds the edge slowly, and moves to the edge. A shared input is left off. */
export function* homeByHost(homing: HostHoming, context: PlanContext): Procedure {
  const { coordinates, drive, settings, sharedSwitch } = context;
  const { scale } = coordinates;
  const input = findInput(homing.input, true, context);
  const signedSpeed = coordinates.speed(homing.searchSpeed);
  const [direction, fast] = [Math.sign(signedSpeed), Math.abs(signedSpeed)];
  const slow =
    homing.latchSpeed === null
      ? Math.max(fast / 10, drive.speedRange[0])
      : Math.abs(coordinates.speed(homing.latchSpeed));
  const searchSteps = Math.abs(scale.toSteps(homing.searchDistance));
  const within = (steps: number): Text =>
    t`within ${Math.abs(scale.toUnits(Math.round(steps)))} ${settings.unit}`;

  const runUpFor = ({ uncertainty }: Trigger): number =>
    uncertainty + 2 * (drive.toleranceSteps ?? 0) + Math.ceil(RUN_UP_S * slow);
  const backOff = (from: MotorState, trigger: Trigger): Leg => ({
    motion: moveFrom(from, trigger.count - direction * runUpFor(trigger), fast, context),
  });

  function* leave(from: MotorState, mayStayOn = false): Generator<Leg, MotorState, Reading> {
    if (input.value() !== true) return from;
    const steps = Math.abs(scale.toSteps(homing.releaseDistance));
    const off = { ...inverted(input), name: input.name };
    const motion = moveFrom(from, (from.count ?? 0) - direction * steps, fast, context);
    const { at, trigger } = yield* seek({ input: off, motion, then: "move" }, from, context);
    // A switch may chatter at its edge.
    if (trigger) return yield backOff(at, trigger);
    if (mayStayOn) return at;
    const cure = sharedSwitch
      ? t`Another axis may be on its own switch. Home the whole machine, and move none of its axes meanwhile.`
      : t`Check its wiring, <releaseDistance>, and whether its name needs a "!".`;
    throw new MotionError(
      "INPUT_FAULT",
      t`The home switch "${input.name}" has not let go ${within(steps)}. ${cure}`,
    );
  }

  function* find(
    from: MotorState,
    steps: number,
    speed: number,
  ): Generator<Leg, [Reading, Trigger], Reading> {
    const motion = moveFrom(from, (from.count ?? 0) + direction * steps, speed, context);
    const { at, trigger } = yield* seek({ input, motion, then: "move" }, from, context);
    if (trigger) return [at, trigger];
    const message = t`The home switch "${input.name}" was not found ${within(steps)}. Check it, the sign of <searchSpeed>, and <searchDistance>.`;
    throw new MotionError("NOT_REACHED", message);
  }

  if (sharedSwitch?.onlyReleases) {
    yield* leave(context.from, true);
    return;
  }
  const [overrun, rough] = yield* find(yield* leave(context.from), searchSteps, fast);
  const start = yield* leave(yield backOff(overrun, rough));
  const [past, edge] = yield* find(
    start,
    Math.abs(rough.count - (start.count ?? 0)) + 2 * runUpFor(rough),
    slow,
  );
  const { count } = sharedSwitch
    ? yield* leave(yield backOff(past, edge))
    : yield { motion: moveFrom(past, edge.count, slow, context) };
  coordinates.reference.set(tidy(scale.toSteps(settings.homePosition) - edge.count), count);
}
