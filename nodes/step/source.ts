/** What the step's runtime and its dialog share. */

export const STEP_TYPE = "motion-step";

/** The commands that can go to every axis. */
export const STOPS = ["stop", "quickStop"];
/** The commands whose speeds can be scaled to arrive together. */
export const TOGETHER = ["moveTo", "moveBy", "goTo"];

export const DYNAMIC_TYPES = ["msg", "flow", "global", "env", "jsonata"] as const;
/** A value of the selected product, and a value in the data of the list's row that the message has gone to. */
export const STORED_TYPES = ["product", "row"] as const;
const FIXED_TYPES = ["num", "str", "json"] as const;
export const SOURCE_TYPES = [...FIXED_TYPES, ...DYNAMIC_TYPES, ...STORED_TYPES] as const;

/** Where the value of an argument comes from, in the terms of Node-RED's typed inputs. */
export interface ValueSource {
  readonly type: (typeof SOURCE_TYPES)[number];
  readonly value: string;
}

/** Whether the value itself has been entered. */
export function isFixed({ type }: ValueSource): boolean {
  return ![...DYNAMIC_TYPES, ...STORED_TYPES].some((each) => each === type);
}

/** A field that was left empty: the argument is not given. */
export function isBlank(source: ValueSource): boolean {
  return source.value.trim() === "" && isFixed(source);
}

/** Undefined for a text that is no JSON. */
export function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}
