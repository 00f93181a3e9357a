import { invalid, MotionError, textOf, unsupported } from "../../common/errors";
import { findName } from "../../common/names";
import { round } from "../../common/numbers";
import { t } from "../../common/text";
import { directionOf, type Reading, type Travel } from "../drive";
import type { Input } from "../inputs/axis-inputs";
import { Latch } from "../inputs/latch";
import type { Trigger } from "../inputs/trigger";
import { approach } from "./backlash";
import type { Leg, MotorState, PlanContext, Planner, Procedure } from "./procedure";

/** How much faster than commanded a drive may go, because of its clock, its rounding and its control loop. */
const SPEED_MARGIN = 1.05;

interface Guard {
  readonly until?: string;
  readonly beyond?: number;
}

export interface Seek {
  readonly input: Input;
  readonly motion: Travel;
  /** What follows the trigger: rest, a move from rest, or a move that takes over on the way. */
  readonly then: "rest" | "move" | "moveOn";
}

/** Moves until an input comes on. Gives the last reading, and the trigger unless the motion has ended without one. */
export function* seek(
  { input, motion, then }: Seek,
  from: MotorState,
  { drive }: PlanContext,
): Generator<Leg, { readonly at: Reading; readonly trigger: Trigger | undefined }, Reading> {
  const [lowest, highest] = drive.speedRange;
  const speed = motion.speed === null ? 0 : SPEED_MARGIN * Math.abs(motion.speed) + lowest;
  const direction = directionOf(motion, from);
  const latch = new Latch(input, {
    brakes: then !== "moveOn",
    topSpeed: speed > 0 && !from.moving ? speed : Infinity,
    pullBack: drive.capabilities.stopPullsBack
      ? { commanded: direction * speed, highest: direction * highest }
      : undefined,
  });
  const at = yield { motion: { ...motion, watch: then === "rest" ? "stop" : "measure" }, latch };
  return { at, trigger: latch.trigger };
}

/** Gives `until` and `beyond` to a procedure of one leg. */
export function guarded<Asked>(plain: Planner<Asked>): Planner<Asked & Guard> {
  return (asked, context) => {
    const { until, beyond } = asked;
    if (until !== undefined) return untilInput(plain(asked, context), until, beyond, context);
    if (beyond !== undefined) throw needsUntil("beyond", context);
    return plain(asked, context);
  };
}

export function needsUntil(argument: string, { name }: Pick<PlanContext, "name">): MotionError {
  return invalid(t`"<${argument}>" of <${name}> goes only with "<until>".`);
}

function* untilInput(
  plain: Procedure,
  until: string,
  beyond: number | undefined,
  context: PlanContext,
): Procedure {
  const { coordinates, drive, from } = context;
  const leg = plain.next().value ?? { motion: null };
  const sensor = findName(drive.capabilities.sensors ?? [], until);
  if (sensor) return yield* untilSensor(leg, sensor, beyond, context);

  const input = findInput(until, beyond !== undefined, context);
  const { motion } = leg;
  if (!motion || !("speed" in motion)) throw noTrigger(input);
  if (from.count === null) {
    yield { motion, latch: new Latch(input, { brakes: true, topSpeed: Infinity }) };
    return;
  }
  const movesOn = drive.readReach ? "moveOn" : "move";
  const { at, trigger } = yield* seek(
    { input, motion, then: beyond === undefined ? "rest" : movesOn },
    from,
    context,
  );
  if (!trigger) throw noTrigger(input);
  context.onTrigger?.(trigger);
  if (beyond === undefined) return;
  if (
    motion.kind !== "run" &&
    Math.abs((motion.target ?? from.count) - from.count) <= (drive.toleranceSteps ?? 0)
  )
    throw new MotionError(
      "NOT_REACHED",
      t`The axis was at its target already, so "<beyond>" has no direction. Move further.`,
    );

  const { scale } = coordinates;
  const exact = trigger.count + directionOf(motion, from) * scale.sign * scale.toSteps(beyond);
  const count = countBeyond(exact, at, context);
  const speed = motion.speed === null ? null : Math.abs(motion.speed);
  const last = { motion: moveFrom(at, count, speed, context), target: { count, fraction: exact - count } };
  yield* approach(last, { ...context, from: at });
}

function countBeyond(exact: number, from: MotorState, { coordinates }: PlanContext): number {
  const { limits, range, scale } = coordinates;
  try {
    return range.reach(limits.exist ? limits.countAt(scale.toPosition(exact)) : round(exact), from);
  } catch (error) {
    throw new MotionError(
      "OUT_OF_RANGE",
      t`The input has come on, but "<beyond>" leads too far. ${textOf(error)}`,
    );
  }
}

/** The drive ends the move by itself, and does not tell where the edge was. */
function* untilSensor(
  leg: Leg,
  sensor: string,
  beyond: number | undefined,
  { name }: PlanContext,
): Procedure {
  const { motion } = leg;
  if (name === "run" || beyond !== undefined)
    throw unsupported(
      name,
      t`Only the drive sees "${sensor}", so that ends a <moveTo> or <moveBy>, without beyond.`,
    );
  yield motion && "speed" in motion ? { ...leg, motion: { ...motion, sensor } } : leg;
}

/** Throws unless the axis can tell where that input comes on, or never has a position. With `needsMoves` it must go there. */
export function findInput(
  input: string,
  needsMoves: boolean,
  { name, drive, from, inputs, settings }: PlanContext,
): Input {
  if (!inputs)
    throw unsupported(name, t`A broadcast cannot watch an input. Send it to the node of each drive.`);
  const refusal = needsMoves ? drive.refusal?.("moveTo") : undefined;
  if (refusal) throw unsupported(name, t`It could not go to a place after the input. ${refusal}`);
  if (from.count === null && (settings.hasPosition || needsMoves))
    throw unsupported(name, t`The drive does not report its position, so it has none for the input.`);
  return inputs.find(input);
}

/** A drive that takes no new target on the way is at rest, and gets a distance: its count need not be its position. */
export function moveFrom(
  from: MotorState,
  count: number,
  speed: number | null,
  { coordinates, drive, values }: PlanContext,
): Travel {
  const target = coordinates.range.reach(round(count), from);
  if (drive.readReach) return { kind: "moveTo", target, speed, values };
  return { kind: "moveBy", distance: target - (from.count ?? 0), target, speed, values };
}

function noTrigger({ name }: Input): MotionError {
  return new MotionError(
    "NOT_REACHED",
    t`The move has ended, and the input "${name}" has not come on. Check the sensor, or move further.`,
  );
}
