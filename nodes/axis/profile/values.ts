/** Reads the rows of a profile, and the writes and conditions that name them. */

import { textOf } from "../../../lib/common/errors";
import { isPlainName, parseInputName, PLAIN_NAME_RULE } from "../../../lib/common/input-name";
import { findName, isRecord, quote, someOf } from "../../../lib/common/names";
import { parseNumber } from "../../../lib/common/numbers";
import { t } from "../../../lib/common/text";
import type {
  Condition,
  Part,
  ProfileParameter,
  Quantity,
  Write,
} from "../../../lib/protocols/modbus-axis/profile";
import {
  heldValue,
  isBit,
  isBoolean,
  isWritable,
  registersOf,
  type ValueSpec,
} from "../../../lib/protocols/modbus/values";
import { LAST_REGISTER } from "../../modbus-io/columns";
import type { SettingsOf } from "../../settings/field";
import { given } from "../../settings/read";
import { PARAMETER, ROW } from "./fields";
import type { Place } from "./place";

export const MAX_ROWS = 1000;
export const MAX_WRITES = 16;
const MAX_REGISTERS_WRITTEN = 123;
const ALL_BITS = 0xffff;

export class Rows {
  readonly specs: ValueSpec[] = [];

  constructor(place?: Place) {
    for (const row of place?.items(MAX_ROWS) ?? []) this.#add(row, row.fields(ROW));
  }

  /** Parameters have names of their own, and so a `Rows` of their own. */
  addParameter(place: Place): ProfileParameter {
    const row = place.fields(PARAMETER);
    const spec = this.#add(place, row);
    const [min, max] = [given(row.min), given(row.max)];
    if (isBoolean(spec)) place.refuse(t`must be a number in a register, not a bit.`);
    if (min > max) place.at("min").refuse(t`must not be above "${"max"}".`);
    for (const key of ["min", "max", "factory"] as const)
      if (row[key] !== null) checkFits(place.at(key), { ...spec, table: "holding" }, row[key]);
    const decimals = spec.type === "float32" ? 3 : (String(spec.scale).split(".")[1]?.length ?? 0);
    return {
      ...{ spec, name: spec.name, meaning: row.meaning ?? spec.name, unit: row.unit ?? undefined },
      values: { min, max, decimals },
      ...{
        factory: row.factory,
        needsRestart: row.needsRestart,
        role: place.at("role").given ? row.role : undefined,
      },
      readOnly: row.readOnly || !isWritable(spec),
    };
  }

  find(place: Place, name = place.given): ValueSpec {
    const spec = this.specs.find((each) => findName([each.name], name));
    if (spec) return spec;
    const names = someOf(this.specs.map((each) => each.name));
    if (name === undefined) place.mustBe(t`one of ${names}`);
    return place.refuse(
      t`names ${quote(name)}, which is no row of "values". Add that row, or write one of ${names}.`,
    );
  }

  /** A name stands for a value that is not 0. An object picks bits of a register, and says what they must be. */
  conditionAt(place: Place): Condition {
    const isObject = isRecord(place.given);
    if (isObject) place.entries(["value", "mask", "is"]);
    else if (typeof place.given !== "string")
      place.mustBe(t`the name of a value, or an object with "value", "mask" and "is"`);
    const named = isObject ? place.at("value") : place;
    const { name, isInverted } = parseInputName(typeof named.given === "string" ? named.given : "");
    const spec = this.find(named, name || named.given);
    if (registersOf(spec).length > 1 || spec.swapBytes)
      named.refuse(t`must name a single register or a bit, without "swapBytes". Add a row for that.`);
    const [maskAt, isAt] = [place.at("mask"), place.at("is")];
    if (isBoolean(spec) && (maskAt.exists || isAt.exists))
      place.refuse(t`names a bit, which takes no "mask" and no "is".`);
    const mask = maskAt.exists
      ? bitsAt(maskAt, ALL_BITS)
      : isBit(spec)
        ? 1 << spec.bit
        : isBoolean(spec)
          ? 1
          : ALL_BITS;
    if (mask === 0) maskAt.mustBe(t`a number above 0`);
    if (!isAt.exists) return { spec, mask, is: [0], isInverted: !isInverted };
    const is = (Array.isArray(isAt.given) ? isAt.items(MAX_ROWS) : [isAt]).map((each) => bitsAt(each, mask));
    return { spec, mask, is, isInverted };
  }

  writeAt(place: Place, quantities: readonly Quantity[]): Write {
    const parts = place.entries().map(([name, at]) => this.#partAt(at, name, quantities));
    const [first, ...others] = parts.sort((a, b) => a.spec.register - b.spec.register);
    if (!first) place.refuse(t`is empty. Name a value, and what to write to it.`);
    const registers = parts.flatMap(({ spec }) => registersOf(spec));
    const isBlock = registers.every((register, index) => register === first.spec.register + index);
    if (
      !isBlock ||
      registers.length > MAX_REGISTERS_WRITTEN ||
      others.some(({ spec }) => spec.table !== first.spec.table)
    )
      place.refuse(
        t`is one frame, so its registers must follow each other. Give the others an object of their own.`,
      );
    return [first, ...others];
  }

  #partAt(place: Place, name: string, quantities: readonly Quantity[]): Part {
    const spec = this.find(place, name);
    if (!isWritable(spec) || isBit(spec))
      place.refuse(t`cannot be written. Name a coil, or a whole holding register.`);
    const quantity = isBoolean(spec) ? undefined : findName(quantities, place.given);
    if (quantity) return { spec, source: quantity };
    if (!isBoolean(spec) && parseNumber(place.given) === undefined) {
      const number = t`a number such as 18 or "0x12"`;
      place.mustBe(quantities.length > 0 ? t`${number}, or one of ${quantities.join(", ")}` : number);
    }
    return { spec, source: checkFits(place, spec, place.given) };
  }

  #add(place: Place, row: SettingsOf<typeof ROW>): ValueSpec {
    const { table, type, wordOrder, swapBytes, scale } = row;
    const spec = {
      name: given(row.name),
      table,
      register: given(row.register),
      type,
      bit: row.bit ?? 0,
      wordOrder,
      swapBytes,
      scale,
    };
    // The status has the count under this name.
    if (findName(["steps", ...this.specs.map(({ name }) => name)], spec.name))
      place.at("name").refuse(t`is taken. Choose another name.`);
    if (!isPlainName(spec.name)) place.at("name").refuse(PLAIN_NAME_RULE);
    if (scale < 0) place.at("scale").mustBe(t`a number above 0`);
    if (registersOf(spec).some((register) => register > LAST_REGISTER))
      place.at("register").refuse(t`would end past register ${LAST_REGISTER}.`);
    this.specs.push(spec);
    return spec;
  }
}

/** Gives the value as the drive would hold it. */
export function checkFits(place: Place, spec: ValueSpec, value: unknown): number | boolean {
  try {
    return heldValue(spec, value);
  } catch (error) {
    return place.refuse(t`does not fit. ${textOf(error)}`);
  }
}

function bitsAt(place: Place, mask: number): number {
  const bits = parseNumber(place.given) ?? NaN;
  return bits === (bits & mask)
    ? bits
    : place.mustBe(t`a whole number with no bits outside ${`0x${mask.toString(16).toUpperCase()}`}`);
}
