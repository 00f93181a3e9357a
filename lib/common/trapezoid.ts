export const RAMP_NAMES = ["acceleration", "deceleration"] as const;
export type RampName = (typeof RAMP_NAMES)[number];

/** Ramps in steps per second squared. A missing ramp is the drive's own, and 0 is no ramp. */
export type Ramps = { readonly [Name in RampName]?: number };

/** The seconds that a ramp takes for each step per second of speed. A ramp that is 0 or unknown takes no time. */
export function rampSeconds(rate: number | undefined): number {
  return rate ? 1 / rate : 0;
}

/** How long a move from rest to rest takes. */
export function travelMs(distance: number, speed: number, { acceleration, deceleration }: Ramps): number {
  const steps = Math.abs(distance);
  const perSpeed = (rampSeconds(acceleration) + rampSeconds(deceleration)) / 2;
  const peak = Math.min(speed, Math.sqrt(steps / perSpeed));
  return steps === 0 ? 0 : 1000 * (steps / peak + peak * perSpeed);
}

/** The steps that a motor covers if it changes to `speed`, keeps that speed until the time is up, and brakes. */
export function reach(
  from: number,
  speed: number,
  seconds: number,
  { acceleration: acc, deceleration: dec }: Ramps,
): number {
  const rampS = acc && from < speed ? Math.min(seconds, (speed - from) / acc) : 0;
  const top = rampS > 0 ? from + rampS * (acc ?? 0) : speed;
  const braking = dec ? Math.max(from, top) ** 2 / (2 * dec) : 0;
  return ((from + top) / 2) * rampS + top * (seconds - rampS) + braking;
}
