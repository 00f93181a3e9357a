import { Axis } from "../axis/axis";
import type { Participant } from "../axis/commandable";
import type { Command } from "../common/arguments";
import { MotionError } from "../common/errors";
import { parseNumber } from "../common/numbers";

/**
 * Slows a `moveTo` or `moveBy` so that it takes as long as the longest of all, as far as its drive can go that slowly. Ramps are
 * not counted. The axes' positions must be fresh.
 */
export function arriveTogether(move: Participant, all: readonly Participant[]): Command {
  const { axis, distance, speed } = travelOf(move);
  const seconds = Math.max(...all.map(travelOf).map((travel) => travel.distance / travel.speed));
  const slowest = (1.000001 * axis.drive.speedRange[0]) / axis.settings.stepsPerUnit;
  const scaled = distance === 0 ? speed : Math.min(speed, Math.max(distance / seconds, slowest));
  return { name: move.job.command.name, values: { ...move.job.command.values, speed: scaled } };
}

function travelOf({ target: axis, job }: Participant): { axis: Axis; distance: number; speed: number } {
  const { name, values } = job.command;
  if (!(axis instanceof Axis)) {
    throw new MotionError(
      "UNSUPPORTED",
      `"${axis.name}" cannot arrive together with others, because it is a broadcast.`,
    );
  }
  const speed = parseNumber(values.speed) ?? axis.settings.speed;
  if (speed === null) {
    throw new MotionError(
      "INVALID_ARGUMENT",
      `To arrive together, "${axis.name}" needs a speed. Give it one.`,
    );
  }
  if (name === "moveBy") return { axis, distance: Math.abs(parseNumber(values.distance) ?? 0), speed };
  const { position, enabled } = axis.status;
  if (position === null) {
    throw new MotionError(
      enabled ? "UNSUPPORTED" : "NOT_ENABLED",
      `To arrive together, "${axis.name}" must be enabled and report its position.`,
    );
  }
  return { axis, distance: Math.abs((parseNumber(values.position) ?? 0) - position), speed };
}
