/** The editor uses this file too, and has no `Buffer`. */

import { invalid, MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import {
  INT32_MAX,
  INT32_MIN,
  mod,
  parseBoolean,
  parseNumber,
  range,
  round,
  tidy,
} from "../../common/numbers";
import { t, type Text } from "../../common/text";
import { isOfBits, type Table, TABLES } from "./rtu";

interface NumberType {
  readonly words: number;
  readonly range: readonly [min: number, max: number];
}

const WORD = 0x10000;
const FLOAT32_MAX = 3.4028234663852886e38;

const NUMBERS = {
  uint16: { words: 1, range: [0, 0xffff] },
  int16: { words: 1, range: [-0x8000, 0x7fff] },
  uint32: { words: 2, range: [0, 2 ** 32 - 1] },
  int32: { words: 2, range: [INT32_MIN, INT32_MAX] },
  int48: { words: 3, range: [-(2 ** 47), 2 ** 47 - 1] },
  float32: { words: 2, range: [-FLOAT32_MAX, FLOAT32_MAX] },
} as const satisfies Record<string, NumberType>;

export const NUMBER_TYPES = Object.keys(NUMBERS) as (keyof typeof NUMBERS)[];

export interface ValueSpec {
  readonly name: string;
  readonly table: Table;
  /** The number from 0, as on the wire. */
  readonly register: number;
  /** The type counts only for registers. */
  readonly type: keyof typeof NUMBERS | "bit";
  readonly bit: number;
  readonly wordOrder: "highFirst" | "lowFirst";
  /** Whether the low byte of each register comes first. */
  readonly swapBytes?: boolean;
  readonly scale: number;
  readonly writeOnly?: boolean;
  /** Missing unless the value is a guarded output. */
  readonly safe?: number | boolean | "keep";
}

/** Null is unknown. */
export type IoValue = number | boolean | null;

/** What one request reads. */
export interface Block {
  readonly table: Table;
  readonly register: number;
  readonly count: number;
  readonly values: readonly ValueSpec[];
}

/** The most that one request may ask for. */
const MAX_REGISTERS = 125;
const MAX_BITS = 2000;

function numberTypeOf({ table, type }: ValueSpec): NumberType | undefined {
  return isOfBits(TABLES[table]) || type === "bit" ? undefined : NUMBERS[type];
}

export function isBoolean(spec: ValueSpec): boolean {
  return numberTypeOf(spec) === undefined;
}

/** Whether the value is one bit of a register. */
export function isBit({ table, type }: ValueSpec): boolean {
  return !isOfBits(TABLES[table]) && type === "bit";
}

export function isWritable({ table }: ValueSpec): boolean {
  return table === "coil" || table === "holding";
}

export function registersOf(spec: ValueSpec): number[] {
  return range(spec.register, spec.register + (numberTypeOf(spec)?.words ?? 1) - 1);
}

/** Joins neighbours. A register in between that is not listed may not exist, or may change when it is read. */
export function blocksOf(specs: readonly ValueSpec[]): Block[] {
  const blocks: Block[] = [];
  for (const spec of specs
    .filter(({ writeOnly }) => !writeOnly)
    .toSorted((a, b) => TABLES[a.table] - TABLES[b.table] || a.register - b.register)) {
    const { table, register } = spec;
    const end = register + registersOf(spec).length;
    const last = blocks.at(-1);
    const limit = isOfBits(TABLES[table]) ? MAX_BITS : MAX_REGISTERS;
    if (last?.table === table && register <= last.register + last.count && end - last.register <= limit) {
      const count = Math.max(last.count, end - last.register);
      blocks.splice(-1, 1, { ...last, count, values: [...last.values, spec] });
    } else {
      blocks.push({ table, register, count: end - register, values: [spec] });
    }
  }
  return blocks;
}

/** Divides a block between two of its values. Gives nothing if they all begin at one register. */
export function halvesOf({ values }: Block): Block[] {
  const starts = [...new Set(values.map(({ register }) => register))];
  const middle = starts[starts.length >> 1] ?? 0;
  const parts = [
    values.filter(({ register }) => register < middle),
    values.filter(({ register }) => register >= middle),
  ];
  return starts.length > 1 ? parts.flatMap(blocksOf) : [];
}

/** `words` begin at the register `first`. A float that is no finite number is unknown. */
export function decodeValue(spec: ValueSpec, first: number, words: readonly number[]): IoValue {
  const own = registersOf(spec).map((register) => words[register - first] ?? 0);
  const type = numberTypeOf(spec);
  if (!type) return (((own[0] ?? 0) >> (isOfBits(TABLES[spec.table]) ? 0 : spec.bit)) & 1) === 1;
  const bits = inOrder(spec, own).reduce((sum, word) => sum * WORD + word, 0);
  const whole = bits > type.range[1] ? bits - WORD ** type.words : bits;
  const raw =
    spec.type === "float32" ? shortest(new Float32Array(Uint32Array.of(bits).buffer)[0] ?? NaN) : whole;
  const value = raw * spec.scale;
  return Number.isFinite(value) ? tidy(value) : null;
}

/** Gives the level of a true-or-false value, or the registers of a number. Throws if `given` does not fit the value. */
export function encodeValue(spec: ValueSpec, given: unknown): boolean | number[] {
  const [raw, type] = [rawValue(spec, given), numberTypeOf(spec)];
  if (!type) return Boolean(raw);
  const bits =
    spec.type === "float32" ? (new Uint32Array(Float32Array.of(Number(raw)).buffer)[0] ?? 0) : Number(raw);
  return inOrder(
    spec,
    range(1, type.words).map((place) => mod(Math.floor(bits / WORD ** (type.words - place)), WORD)),
  );
}

/** The value as the device would hold it. Throws like `encodeValue`. */
export function heldValue(spec: ValueSpec, given: unknown): number | boolean {
  const raw = rawValue(spec, given);
  return typeof raw === "boolean" ? raw : tidy((spec.type === "float32" ? shortest(raw) : raw) * spec.scale);
}

/** The level, or the number that the registers hold. */
function rawValue(spec: ValueSpec, given: unknown): boolean | number {
  const { name, table, scale } = spec;
  const refuse = (wanted: Text): never => {
    throw invalid(t`"${name}" must be ${wanted}, not ${quote(given)}.`);
  };
  if (!isWritable(spec)) throw invalid(t`"${name}" is in the table "${table}", which can only be read.`);
  const type = numberTypeOf(spec);
  if (!type) return parseBoolean(given) ?? refuse(t`true or false`);

  const value = parseNumber(given) ?? refuse(t`a number`);
  const isFloat = spec.type === "float32";
  if (!isFloat && scale === 1 && !Number.isInteger(value)) refuse(t`a whole number`);
  const exact = tidy(value / scale);
  const [min, max] = type.range;
  if (!(exact >= min && exact <= max)) {
    const ends = type.range.map((end) => tidy(end * scale)).sort((a, b) => a - b);
    throw new MotionError("OUT_OF_RANGE", t`"${name}" must be ${ends.join(" to ")}, not ${value}.`);
  }
  return isFloat ? Math.fround(exact) : round(exact);
}

function inOrder({ wordOrder, swapBytes }: ValueSpec, words: readonly number[]): number[] {
  const ordered = wordOrder === "lowFirst" ? words.toReversed() : [...words];
  return swapBytes ? ordered.map((word) => (word >> 8) | ((word & 0xff) << 8)) : ordered;
}

/** The decimal with the fewest digits that is this float, so that 21.3 does not read as 21.299999237. */
function shortest(float: number): number {
  const rounded = range(1, 9).map((digits) => Number(float.toPrecision(digits)));
  return rounded.find((each) => Math.fround(each) === float) ?? float;
}
