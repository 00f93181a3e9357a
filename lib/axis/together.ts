import { MotionError } from "../common/errors";
import { parseNumber } from "../common/numbers";
import type { Axis } from "./axis";
import type { Request } from "./commands";

export interface Leg {
  readonly axis: Axis;
  /** A `moveTo` or `moveBy` that the axis has checked. */
  readonly request: Request;
}

/**
 * Slows each move so that it takes as long as the longest, as far as its drive can go that slowly. Ramps are
 * not counted. The axes' positions must be fresh.
 */
export function arriveTogether(legs: readonly Leg[]): Request[] {
  const trips = legs.map((leg) => ({ ...leg, ...tripOf(leg) }));
  const seconds = Math.max(...trips.map(({ distance, speed }) => distance / speed));
  return trips.map(({ axis, request, distance, speed }) => {
    const slowest = (1.000001 * axis.drive.speedRange[0]) / axis.settings.stepsPerUnit;
    const scaled = distance === 0 ? speed : Math.min(speed, Math.max(distance / seconds, slowest));
    return { name: request.name, values: { ...request.values, speed: scaled } };
  });
}

function tripOf({ axis: { settings, status }, request: { name, values } }: Leg): {
  distance: number;
  speed: number;
} {
  const speed = parseNumber(values.speed) ?? settings.speed;
  if (speed === null) {
    throw new MotionError(
      "INVALID_ARGUMENT",
      `To arrive together, "${settings.name}" needs a speed. Give it one.`,
    );
  }
  if (name === "moveBy") return { distance: Math.abs(parseNumber(values.distance) ?? 0), speed };
  if (status.position === null) {
    const code = status.enabled ? "UNSUPPORTED" : "NOT_ENABLED";
    throw new MotionError(
      code,
      `To arrive together, "${settings.name}" must be enabled and report its position.`,
    );
  }
  return { distance: Math.abs((parseNumber(values.position) ?? 0) - status.position), speed };
}
