import { type Condition, CONDITION_RULE, parseCondition } from "../../lib/axis/permit/condition";
import { type AxisSettings, type HostHoming, unitsOf } from "../../lib/axis/settings";
import { findName, quote } from "../../lib/common/names";
import { t } from "../../lib/common/text";
import { MACHINE_TYPE } from "../machine/settings";
import { type Fields, type SettingsOf, whole } from "../settings/field";
import { given, invalidSetting } from "../settings/read";

const ABOVE_ZERO = { type: "number", default: null, isPositive: true } as const;
const BY_HOST = { when: { homeInput: true }, section: "homing" } as const;

/** The default search distance, as a share of the span between the soft limits, or of a turn. */
const SEARCH_SHARE = 1.5;
/** A share of the search distance: by default half the travel, so a stuck switch cannot send the axis to the far end. */
const RELEASE_SHARE = 1 / 3;

/** The settings that every device node has, after its name, its bus and its drive's own. */
export const AXIS_FIELDS = {
  unit: { type: "text", default: "steps", section: "scale" },
  stepsPerUnit: { type: "number", default: 1, isPositive: true, isProduct: true, section: "scale" },
  invert: { type: "boolean", default: false, section: "scale" },
  speed: { ...ABOVE_ZERO, unit: "speed", section: "motion" },
  maxSpeed: { ...ABOVE_ZERO, unit: "speed", section: "motion" },
  acceleration: { ...ABOVE_ZERO, unit: "ramp", section: "motion" },
  deceleration: { ...ABOVE_ZERO, unit: "ramp", section: "motion" },
  min: { type: "number", default: null, unit: "position", section: "travel" },
  max: { type: "number", default: null, unit: "position", section: "travel" },
  modulo: { ...ABOVE_ZERO, unit: "position", section: "travel" },
  backlash: { type: "number", default: 0, unit: "position", section: "travel" },
  homeInput: { type: "text", default: null, section: "homing" },
  searchSpeed: { type: "number", default: null, required: true, isNonZero: true, unit: "speed", ...BY_HOST },
  latchSpeed: { ...ABOVE_ZERO, unit: "speed", ...BY_HOST },
  searchDistance: { ...ABOVE_ZERO, unit: "position", ...BY_HOST },
  releaseDistance: { ...ABOVE_ZERO, unit: "position", ...BY_HOST },
  homePosition: { type: "number", default: 0, unit: "position", section: "homing" },
  requireHomed: { type: "boolean", default: false, section: "homing" },
  keepHomed: { type: "boolean", default: false, section: "homing" },
  machine: { type: "node", default: null, required: false, nodeType: MACHINE_TYPE, section: "machine" },
  homeOrder: { ...whole(0, 1000, 1), unit: "homeOrder", section: "machine" },
  permit: { type: "list", default: [], section: "machine" },
  clearance: { type: "number", default: null, unit: "position", section: "machine" },
  offOnLock: { type: "list", default: [], section: "machine" },
  ignoreRetained: { type: "boolean", default: false, initial: true, section: "messages" },
  pollMs: { ...whole(1, 60_000, 100), unit: "ms", section: "messages" },
} as const satisfies Fields;

/** The settings that mean nothing without a position. */
export const POSITION_SETTINGS = [
  "min",
  "max",
  "modulo",
  "backlash",
  "homeInput",
  "homePosition",
  "requireHomed",
  "keepHomed",
  "clearance",
] as const;

/** `ownSpeedUnit` is given for a drive with no position. */
export function axisSettingsOf(
  name: string,
  settings: SettingsOf<typeof AXIS_FIELDS>,
  ownSpeedUnit?: string,
): AxisSettings {
  const { min, max, modulo, maxSpeed, clearance } = settings;
  const hasPosition = ownSpeedUnit === undefined;
  for (const each of hasPosition ? [] : POSITION_SETTINGS)
    if (settings[each] !== AXIS_FIELDS[each].default)
      throw invalidSetting(each, t`must be empty, because this drive has no position.`);
  if (modulo !== null && (min !== null || max !== null))
    throw invalidSetting("modulo", t`does not go with soft limits. Empty it, or "<min>" and "<max>".`);
  if (Math.abs(settings.backlash) >= (modulo ?? Infinity))
    throw invalidSetting("backlash", t`must be less than "<modulo>".`);
  for (const name of ["searchSpeed", "latchSpeed"] as const)
    if (Math.abs(settings[name] ?? 0) > (maxSpeed ?? Infinity))
      throw invalidSetting(name, t`must not be above "<maxSpeed>".`);
  if (min !== null && max !== null && min >= max)
    throw invalidSetting("min", t`must be below "<max>", but ${min} is not below ${max}.`);
  if (clearance !== null && (clearance < (min ?? -Infinity) || clearance > (max ?? Infinity)))
    throw invalidSetting("clearance", t`must be within the soft limits.`);
  const permit = permitOf(settings.permit, name, settings.machine !== null);
  return {
    ...settings,
    ...unitsOf(settings.unit, settings.stepsPerUnit, ownSpeedUnit),
    ...{
      name,
      permit,
      hasPosition,
      homing: homingOf(settings),
      homeOrder: hasPosition ? settings.homeOrder : 0,
    },
  };
}

/** Throws `INVALID_CONFIG`. */
export function permitOf(texts: readonly string[], name: string, isInMachine: boolean): Condition[] {
  return texts.map((text) => {
    const condition = parseCondition(text);
    if (!condition)
      throw invalidSetting("permit", t`has ${quote(text)}, but a condition is ${CONDITION_RULE}.`);
    if (condition.axis !== undefined && (!isInMachine || findName([name], condition.axis)))
      throw invalidSetting(
        "permit",
        t`has ${quote(text)}, which must name another axis of the same machine.`,
      );
    return condition;
  });
}

function homingOf(settings: SettingsOf<typeof AXIS_FIELDS>): HostHoming | null {
  const { homeInput: input, searchSpeed, latchSpeed, min, max, modulo } = settings;
  if (input === null) return null;
  const span = min === null || max === null ? modulo : max - min;
  const searchDistance = settings.searchDistance ?? (span === null ? null : SEARCH_SHARE * span);
  if (searchDistance === null)
    throw invalidSetting("searchDistance", t`is missing. Fill it in, or give the axis both soft limits.`);
  const releaseDistance = settings.releaseDistance ?? modulo ?? RELEASE_SHARE * searchDistance;
  return { input, searchSpeed: given(searchSpeed), latchSpeed, searchDistance, releaseDistance };
}
