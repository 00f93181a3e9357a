import { findName } from "./names";
import { parseBoolean, parseNumber } from "./numbers";
import { listOf, type Phrase, t, Text } from "./text";

export interface Range {
  readonly min: number;
  readonly max: number;
  /** Digits that the drive keeps after the point. Whole numbers when missing. */
  readonly decimals?: number;
  /** 0 is allowed although it is outside the range: it turns the function off. */
  readonly zeroIsOff?: boolean;
}

/** The allowed values, each with its meaning. */
export interface Choices {
  readonly choices: Readonly<Record<number, string>>;
}

/** One row of a vendor's parameter table. The checks and the reference pages are made from these rows. */
export interface Parameter {
  readonly name: string;
  readonly meaning: string;
  readonly unit?: string;
  readonly values: Range | Choices;
  readonly readOnly?: boolean;
  /** Commands overwrite this parameter, so it is not worth a backup. */
  readonly isScratch?: boolean;
  /** A new value acts only after a save and a power cycle. */
  readonly needsRestart?: boolean;
  /** This parameter sets how many steps make a turn, which an axis's scale has to match. */
  readonly isMicrostep?: boolean;
  /** What a change affects: how the drive is reached, its braking, its motion, or its motion and what a step means. */
  readonly role?: "address" | "baudRate" | "braking" | "motion" | "geometry";
}

export function allows({ values }: Parameter, value: number): boolean {
  if ("choices" in values) return Object.hasOwn(values.choices, value);
  if (value === 0 && values.zeroIsOff) return true;
  return value >= values.min && value <= values.max && Number(value.toFixed(values.decimals ?? 0)) === value;
}

/** Finds a parameter by its name as users write it. */
export function findParameter<P extends Parameter>(table: readonly P[], text: string): P | undefined {
  return table.find(({ name }) => findName([name], text));
}

/** Reads a value as users write it, but does not check its range. A flag of 0 or 1 may also be true or false. */
export function parseValue({ values }: Parameter, given: unknown): number | undefined {
  const isFlag = "choices" in values && Object.keys(values.choices).join() === "0,1";
  const flag = isFlag ? parseBoolean(given) : undefined;
  return flag === undefined ? parseNumber(given) : Number(flag);
}

export function needsRest({ role }: Parameter): boolean {
  return role === "motion" || role === "geometry";
}

/** What a parameter allows, in words. */
export function describeValues({ values, unit }: Parameter): Phrase {
  if ("choices" in values) {
    return listOf(
      Object.entries(values.choices).map(([value, meaning]) => t`${value} (${new Text(meaning)})`),
    );
  }
  const range = t`${values.min} to ${withUnit(values.max, unit)}`;
  const stepped = values.decimals
    ? t`${range}, in steps of ${(10 ** -values.decimals).toFixed(values.decimals)}`
    : range;
  return values.zeroIsOff ? t`${stepped}, or 0 for off` : stepped;
}

/** A unit may begin with a number of its own, such as "100 bit/s". */
export function withUnit(value: number, unit: string | undefined): string {
  if (!unit) return String(value);
  return /^\d/.test(unit) ? `${value} (× ${unit})` : `${value} ${unit}`;
}
