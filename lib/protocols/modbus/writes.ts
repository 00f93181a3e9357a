/** Works out what a write does to the values of a device, which may overlap. */

import {
  COIL_ON,
  decodeBits,
  decodeWords,
  type Table,
  TABLES,
  WRITE_COIL,
  WRITE_COILS,
  WRITE_MANY,
  WRITE_ONE,
} from "./rtu";
import { decodeValue, type IoValue, isBit, registersOf, type ValueSpec } from "./values";

/** The bits of `mask` in one register or coil take those of `word`, or unknown levels if that is null. */
export interface Written {
  readonly table: Table;
  readonly register: number;
  readonly word: number | null;
  readonly mask: number;
}

const ALL_BITS = 0xffff;
const [MASK_WRITE, READ_AND_WRITE] = [0x16, 0x17];
/** The functions of the standard that change nothing. */
const READS: readonly number[] = [...Object.values(TABLES), 0x07, 0x0b, 0x0c, 0x11, 0x14, 0x18, 0x2b];

function maskOf(spec: ValueSpec): number {
  return isBit(spec) ? 1 << spec.bit : ALL_BITS;
}

function whole(table: Table, first: number, words: readonly (number | null)[]): Written[] {
  return words.map((word, index) => ({ table, register: first + index, word, mask: ALL_BITS }));
}

/** `encoded` is from `encodeValue`. */
export function writtenFor(spec: ValueSpec, encoded: boolean | number[]): Written[] {
  const { table, register } = spec;
  if (Array.isArray(encoded)) return whole(table, register, encoded);
  return [{ table, register, word: encoded ? ALL_BITS : 0, mask: maskOf(spec) }];
}

/** What a function code and its bytes write. Undefined if that cannot be told, as for a vendor's own function. */
export function writtenBy([code = 0, ...bytes]: readonly number[]): Written[] | undefined {
  const body = Buffer.from(bytes).subarray(code === READ_AND_WRITE ? 4 : 0);
  const [first = 0, operand = 0, or = 0] = decodeWords(body);
  const data = body.subarray(5);
  if (READS.includes(code)) return [];
  if (code === WRITE_ONE && body.length === 4) return whole("holding", first, [operand]);
  // Some modules toggle a coil for a value that is neither on nor off.
  if (code === WRITE_COIL && body.length === 4)
    return whole("coil", first, [operand === COIL_ON ? 1 : operand === 0 ? 0 : null]);
  if (code === WRITE_COILS && data.length === Math.ceil(operand / 8))
    return whole("coil", first, decodeBits(data).slice(0, operand));
  if ((code === WRITE_MANY || code === READ_AND_WRITE) && data.length === 2 * operand)
    return whole("holding", first, decodeWords(data));
  if (code === MASK_WRITE && body.length === 6)
    return [{ table: "holding", register: first, word: or, mask: ~operand & ALL_BITS }];
  return undefined;
}

/** The value after a write: undefined if the write leaves it alone, and null if it changes a part of the value. */
export function effectOn(spec: ValueSpec, written: readonly Written[]): IoValue | undefined {
  const mask = maskOf(spec);
  const parts = registersOf(spec).map((register) =>
    written.find((each) => each.table === spec.table && each.register === register && each.mask & mask),
  );
  if (!parts.some(Boolean)) return undefined;
  const words = parts.flatMap((part) => (part && (part.mask & mask) === mask ? (part.word ?? []) : []));
  return words.length === parts.length ? decodeValue(spec, spec.register, words) : null;
}
