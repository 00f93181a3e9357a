import type { AxisSettings, HostHoming } from "../../lib/axis/settings";
import { MACHINE_TYPE } from "../machine/settings";
import { type Fields, type SettingsOf, whole } from "./field";
import { given, invalidSetting } from "./read";

const BY_HOST = { when: { homeInput: true }, section: "homing" } as const;

/** Of the span between the soft limits. */
const SEARCH_SHARE = 1.5;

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
  homeInput: { type: "text", default: null, section: "homing" },
  searchSpeed: { type: "number", default: null, required: true, isNonZero: true, unit: "speed", ...BY_HOST },
  latchSpeed: { type: "number", default: null, isPositive: true, unit: "speed", ...BY_HOST },
  searchDistance: { type: "number", default: null, isPositive: true, unit: "position", ...BY_HOST },
  homePosition: { type: "number", default: 0, unit: "position", section: "homing" },
  machine: { type: "node", default: null, required: false, nodeType: MACHINE_TYPE, section: "machine" },
  homeOrder: { ...whole(0, 1000, 1), unit: "homeOrder", section: "machine" },
  offOnLock: { type: "list", default: [], section: "machine" },
} as const satisfies Fields;

export function axisSettingsOf(name: string, settings: SettingsOf<typeof AXIS_FIELDS>): AxisSettings {
  const { min, max } = settings;
  if (min !== null && max !== null && min >= max)
    throw invalidSetting("min", `must be below "max", but ${min} is not below ${max}.`);
  return { ...settings, name, homing: homingOf(settings) };
}

function homingOf(settings: SettingsOf<typeof AXIS_FIELDS>): HostHoming | null {
  const { homeInput: input, searchSpeed, latchSpeed, min, max } = settings;
  if (input === null) return null;
  const searchDistance =
    settings.searchDistance ?? (min === null || max === null ? null : SEARCH_SHARE * (max - min));
  if (searchDistance === null)
    throw invalidSetting("searchDistance", "is missing. Fill it in, or give the axis both soft limits.");
  return { input, searchSpeed: given(searchSpeed), latchSpeed, searchDistance };
}
