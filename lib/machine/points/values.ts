/** The values of products, and their ranges. */

import type { Data } from "../../axis/taught-points";
import { invalid } from "../../common/errors";
import { quote } from "../../common/names";
import { t } from "../../common/text";
import type { Product } from "./book";

/** What a value may be in every product. It is a setting of the machine, so an operator cannot widen it. */
export interface Range {
  readonly name: string;
  readonly min: number;
  readonly max: number;
  readonly unit: string | null;
}

export function valueOf(product: Product | undefined, name: string): unknown {
  if (!product) throw invalid(t`No product is selected.`);
  if (Object.hasOwn(product.values, name)) return product.values[name];
  throw invalid(t`The product ${quote(product.name)} has no value ${quote(name)}.`);
}

export function rangeOf(ranges: readonly Range[], name: string): Range | undefined {
  return ranges.find((range) => range.name === name);
}

export function withUnit(value: Data[string], { unit }: Range): string {
  return unit ? `${value} ${unit}` : String(value);
}

/** Throws `INVALID_ARGUMENT` for the first value that is outside its range. */
export function checkRanges(ranges: readonly Range[], product: string, values: Data): void {
  for (const [name, value] of Object.entries(values)) {
    const range = rangeOf(ranges, name);
    if (range && !(typeof value === "number" && value >= range.min && value <= range.max))
      throw invalid(
        t`The value ${quote(name)} of ${quote(product)} must be from ${range.min} to ${withUnit(range.max, range)}, not ${quote(value)}.`,
      );
  }
}
