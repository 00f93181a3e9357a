import { Axis } from "../axis/axis";
import type { Participant } from "../axis/commandable";
import type { Reading } from "../axis/drive";
import { plan } from "../axis/procedures/plan";
import type { Command } from "../common/arguments";
import { invalid, MotionError } from "../common/errors";
import { t } from "../common/text";
import { type Ramps, travelMs } from "../common/trapezoid";

/** This many halvings find a speed to the last digit that matters. */
const BISECTIONS = 50;

/** A move of one axis, in steps. */
export interface Journey {
  readonly axis: Axis;
  readonly command: Command;
  /** Each leg begins and ends at rest. */
  readonly distances: readonly number[];
  readonly speed: number;
  readonly ramps: Ramps;
}

/** The participant's axis must just have been read. */
export async function journeyOf(participant: Participant): Promise<Journey> {
  const { target: axis, job } = participant;
  const { command } = job;
  if (!(axis instanceof Axis)) {
    const message = t`"${axis.name}" cannot arrive together with others, because it is a broadcast.`;
    throw new MotionError("UNSUPPORTED", message);
  }
  const { coordinates, drive, monitor } = axis;
  const speed = coordinates.moveSpeed(
    typeof command.values.speed === "number" ? command.values.speed : undefined,
  );
  if (speed === null) throw invalid(t`To arrive together, "${axis.name}" needs a speed. Give it one.`);
  participant.admit();
  const distances = monitor.reading ? distancesOf(command, axis, monitor.reading) : [];
  const ramps = { ...(await drive.readOwnRamps?.(job.call)), ...coordinates.ramps(command.values) };
  return { axis, command, distances, speed, ramps };
}

/** Slows a move so that it takes as long as the longest move, but not below the drive's lowest speed. */
export function arriveTogether(journey: Journey, all: readonly Journey[]): Command {
  const { axis, command, speed } = journey;
  const longest = Math.max(...all.map((each) => msAt(each.speed, each)));
  const own = msAt(speed, journey);
  if (own === 0 || own >= longest) return command;
  let [slow, fast] = [Math.min(speed, 1.000001 * axis.drive.speedRange[0]), speed];
  for (let round = 0; round < BISECTIONS; round++) {
    const middle = (slow + fast) / 2;
    if (msAt(middle, journey) > longest) slow = middle;
    else fast = middle;
  }
  return { ...command, values: { ...command.values, speed: Math.abs(axis.coordinates.scale.toUnits(slow)) } };
}

/** Goes through the legs of the whole move, as if no input ended it. */
function distancesOf({ name, values }: Command, axis: Axis, start: Reading): number[] {
  const { first, procedure } = plan(
    { name, values: { ...values, until: undefined, beyond: undefined } },
    axis,
    start,
  );
  const distances: number[] = [];
  let from = start;
  for (let leg: typeof first | undefined = first; leg; leg = procedure.next(from).value ?? undefined) {
    const { motion } = leg;
    const count = motion && "target" in motion ? motion.target : from.count;
    if (count !== null && from.count !== null) distances.push(Math.abs(count - from.count));
    else if (motion?.kind === "moveBy") distances.push(Math.abs(motion.distance));
    else if (motion)
      throw new MotionError("UNSUPPORTED", t`To arrive together, "${axis.name}" must report its position.`);
    from = { ...from, count: from.count === null ? null : count, moving: false };
  }
  return distances;
}

function msAt(speed: number, { axis, distances, ramps }: Journey): number {
  return distances.reduce((sum, distance) => sum + travelMs(distance, axis.feed.scale(speed), ramps), 0);
}
