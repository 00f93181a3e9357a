import type { Axis } from "../../lib/axis/axis";
import { DEFAULT_HOLD_MS } from "../../lib/axis/motion/jog-hold";
import { now } from "../../lib/common/time";

/** For each axis, the pages of any panel on which a jog button is pressed. */
const HOLDS = new WeakMap<Axis, Map<unknown, { readonly isOwner: boolean; readonly until: number }>>();

/**
 * Notes a page's jog or its release, and tells whether that page controls the axis. Two pages that took turns would
 * move the axis back and forth, so the first page has control, and the others have to press again.
 */
export function claimJog(axis: Axis, page: unknown, isRelease: boolean): boolean {
  const holds = new Map([...(HOLDS.get(axis) ?? [])].filter(([, { until }]) => now() < until));
  const isOwner = holds.get(page)?.isOwner ?? ![...holds.values()].some((hold) => hold.isOwner);
  if (isRelease) holds.delete(page);
  else holds.set(page, { isOwner, until: now() + DEFAULT_HOLD_MS });
  HOLDS.set(axis, holds);
  return isOwner;
}
