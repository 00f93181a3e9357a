/** What the step's runtime and its dialog share. */

export const STEP_TYPE = "motion-step";

/** The commands that can go to every axis. */
export const STOPS = ["stop", "quickStop"];
/** The commands whose speeds can be scaled to arrive together. */
export const TOGETHER = ["moveTo", "moveBy", "goTo"];

export const DYNAMIC_TYPES = ["msg", "flow", "global", "env", "jsonata"] as const;
export const SOURCE_TYPES = ["num", "str", "json", ...DYNAMIC_TYPES] as const;

/** Where the value of an argument comes from, in the terms of Node-RED's typed inputs. */
export interface ValueSource {
  readonly type: (typeof SOURCE_TYPES)[number];
  readonly value: string;
}

/** Whether the value itself has been entered. */
export function isFixed({ type }: ValueSource): boolean {
  return !DYNAMIC_TYPES.some((each) => each === type);
}

/** A field that was left empty: the argument is not given. */
export function isBlank(source: ValueSource): boolean {
  return source.value.trim() === "" && isFixed(source);
}
