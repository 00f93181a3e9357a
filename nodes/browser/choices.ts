/** What a user has chosen in this tab. A choice outlasts a deploy and a lost network, which rebuild the page. */

import type { ShownSettings } from "../../lib/axis/settings";

export function chosen(key: string): string | undefined {
  try {
    return sessionStorage.getItem(`motion-panel ${key}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function choose(key: string, value: string): void {
  try {
    sessionStorage.setItem(`motion-panel ${key}`, value);
  } catch {
    // A browser may have its storage turned off.
  }
}

/** The key of a choice for an axis. It includes the scale, because a number means something else in another unit. */
export function axisKey(
  { id, unit, stepsPerUnit }: ShownSettings & { readonly id: string },
  choice: string,
): string {
  return [id, unit, stepsPerUnit, choice].join(" ");
}
