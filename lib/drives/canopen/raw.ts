/** The `raw` of a CANopen node, which reads or writes any object. */

import { object } from "../../common/arguments";
import type { Call } from "../../common/call";
import { invalid } from "../../common/errors";
import { isRecord } from "../../common/names";
import { parseNumber } from "../../common/numbers";
import { t } from "../../common/text";
import { type Address, type Entry, isAt, valueOf } from "../../protocols/canopen/frames";
import type { CanopenNode } from "./node";

export interface RawTransfer extends Address {
  /** Missing for a read. */
  readonly value?: number;
  readonly size?: Entry["size"];
}

function parseTransfer(given: unknown): RawTransfer | undefined {
  if (
    !isRecord(given) ||
    Object.keys(given).some((key) => !["index", "subIndex", "value", "size"].includes(key))
  )
    return undefined;
  const numberAt = (key: string): number | undefined =>
    given[key] === undefined ? undefined : (parseNumber(given[key]) ?? NaN);
  const [index = NaN, subIndex = 0, value] = ["index", "subIndex", "value"].map(numberAt);
  const size = ([1, 2, 4] as const).find((each) => each === numberAt("size"));
  const isSound =
    index === (index & 0xffff) && subIndex === (subIndex & 0xff) && Number.isInteger(value ?? 0);
  return isSound && (size !== undefined || given.size === undefined)
    ? { index, subIndex, value, size }
    : undefined;
}

export const RAW_TRANSFER = object(
  t`an object with index, subIndex, and for a write a value and its size (1, 2 or 4)`,
  parseTransfer,
);

/** Checks a transfer, and gives the function that makes it. The size of an object among `known` need not be given. */
export function prepareTransfer(
  node: CanopenNode,
  transfer: RawTransfer,
  known: readonly Entry[],
): (call: Call) => Promise<object> {
  const { index, subIndex, value } = transfer;
  const entry = known.find((each) => isAt(each, transfer));
  const size = transfer.size ?? entry?.size;
  if (value === undefined)
    return async (call) => {
      const bytes = await node.upload(transfer, call);
      const read =
        bytes.length > 4 ? bytes.toString("latin1") : valueOf(bytes, { ...entry, size: size ?? 4 });
      return { index, subIndex, value: read, bytes: [...bytes] };
    };
  if (size === undefined) throw invalid(t`A write of this object needs its "size" in bytes: 1, 2 or 4.`);
  if (value < -(2 ** (8 * size - 1)) || value >= 2 ** (8 * size))
    throw invalid(t`The value ${value} does not fit ${size} bytes.`);
  return (call) =>
    node.write({ index, subIndex, size }, value, call).then(() => ({ index, subIndex, value }));
}
