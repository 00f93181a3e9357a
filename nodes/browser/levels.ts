import type { OutputValue } from "../../lib/common/output-value";
import type { ShownSwitch } from "../machine/shown-io";

/** A number is off at its safe value, or else at 0. */
export function levelOf(
  value: OutputValue | null | undefined,
  safe?: ShownSwitch["safe"],
): "on" | "off" | "unknown" {
  if (value === null || value === undefined) return "unknown";
  return (typeof safe === "number" ? value !== safe : value) ? "on" : "off";
}

/**
 * The buttons of a switch, by the keys of their captions. `set` sends what is typed, and has no value here. No button
 * toggles, so a second press does no harm.
 */
export function buttonsOf({ isNumber, safe, isLamp }: ShownSwitch): [key: string, value?: OutputValue][] {
  if (isLamp) return [];
  if (!isNumber)
    return [
      ["off", false],
      ["on", true],
    ];
  return typeof safe === "number" ? [["set"], ["safe", safe]] : [["set"]];
}

/** Whether a locked machine refuses this value. */
export function isLockedOut({ safe }: ShownSwitch, value: OutputValue | undefined): boolean {
  return safe !== undefined && value !== safe;
}
