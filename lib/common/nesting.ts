import { isMap, isSet } from "node:util/types";

/**
 * Whether a value has more levels or entries than the limits. The check walks the value as a deep copy would, but stops
 * at the limits. A Buffer counts as one entry, and a value that cannot be read counts as too large.
 */
export function exceeds(value: unknown, maxDepth: number, maxEntries = Infinity): boolean {
  const seen = new Set<object>();
  let entries = 0;
  const isTooMuch = (item: unknown, depth: number): boolean => {
    if (typeof item !== "object" || item === null || ArrayBuffer.isView(item) || seen.has(item)) return false;
    seen.add(item);
    const inner: unknown[] = isMap(item) || isSet(item) ? [...item.values()] : Object.values(item);
    entries += Array.isArray(item) ? item.length : inner.length;
    return depth > maxDepth || entries > maxEntries || inner.some((each) => isTooMuch(each, depth + 1));
  };
  try {
    return isTooMuch(value, 1);
  } catch {
    return true;
  }
}
