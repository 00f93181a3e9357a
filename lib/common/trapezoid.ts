/** In steps per second squared. */
interface Ramps {
  readonly acceleration?: number;
  readonly deceleration?: number;
}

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
