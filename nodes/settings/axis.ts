import type { AxisSettings } from "../../lib/axis/settings";
import { MACHINE_TYPE } from "../machine/settings";
import { type Fields, type SettingsOf, whole } from "./field";
import { invalidSetting } from "./read";

/** The settings that every device node has, after its name, its bus and its drive's own. */
export const AXIS_FIELDS = {
  unit: { type: "text", default: "steps", section: "scale" },
  stepsPerUnit: { type: "number", default: 1, isPositive: true, section: "scale" },
  invert: { type: "boolean", default: false, section: "scale" },
  speed: { type: "number", default: null, isPositive: true, unit: "speed", section: "motion" },
  min: { type: "number", default: null, unit: "position", section: "motion" },
  max: { type: "number", default: null, unit: "position", section: "motion" },
  requireHomed: { type: "boolean", default: false, section: "motion" },
  ignoreRetained: { type: "boolean", default: false, initial: true, section: "motion" },
  pollMs: { ...whole(1, 60_000, 100), unit: "ms", section: "motion" },
  machine: { type: "node", default: null, required: false, nodeType: MACHINE_TYPE, section: "machine" },
  homeOrder: { ...whole(0, 1000, 1), unit: "homeOrder", section: "machine" },
  offOnLock: { type: "list", default: [], section: "machine" },
} as const satisfies Fields;

export function axisSettingsOf(name: string, settings: SettingsOf<typeof AXIS_FIELDS>): AxisSettings {
  const { unit, stepsPerUnit, invert, speed, min, max, requireHomed, pollMs, homeOrder, offOnLock } =
    settings;
  if (min !== null && max !== null && min >= max)
    throw invalidSetting("min", `must be below "max", but ${min} is not below ${max}.`);
  return { name, unit, stepsPerUnit, invert, speed, min, max, requireHomed, pollMs, homeOrder, offOnLock };
}
