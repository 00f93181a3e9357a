import type { Axis } from "../../lib/axis/axis";
import { now } from "../../lib/common/time";

/** This is as long as an axis waits for the repeat of a jog. */
const HOLD_MS = 500;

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
  else holds.set(page, { isOwner, until: now() + HOLD_MS });
  HOLDS.set(axis, holds);
  return isOwner;
}
