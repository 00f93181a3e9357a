/** One file that takes the points, products and taken cells of a machine to another machine or host. */

import type { Values } from "../../common/arguments";
import { invalid, textOf } from "../../common/errors";
import { isRecord, quote } from "../../common/names";
import { keyOf } from "../../common/point-name";
import { t } from "../../common/text";
import type { PointBook } from "./book";
import { cellCountOf, type Pattern } from "./entries";
import { decodePoints, encodePoints } from "./format";
import type { Points } from "./points";
import { Scope } from "./scope";

export interface AxisUnit {
  readonly name: string;
  readonly unit: string;
}

/** The file of points, with the unit of each axis, and the taken cells of each grid and list. */
export function exportOf(points: Points, machine: string, axes: readonly AxisUnit[]): Values {
  const { book } = points.store;
  return {
    ...(JSON.parse(encodePoints(book, machine)) as Values),
    units: Object.fromEntries(axes.map(({ name, unit }) => [name, unit])),
    taken: patternsOf(book).map(([scope, pattern]) => ({
      product: scope.product?.name ?? null,
      point: pattern.name,
      cells: points.takenFrom(pattern, scope),
    })),
  };
}

/** Throws `INVALID_ARGUMENT` unless the whole file suits a machine with these axes. */
export function readExport(file: Values, axes: readonly AxisUnit[]): PointBook {
  let book: PointBook;
  try {
    book = decodePoints(file);
  } catch (error) {
    throw invalid(t`The file cannot be used, because ${textOf(error)}. Nothing was imported.`);
  }
  const units = new Map(
    Object.entries(isRecord(file.units) ? file.units : {}).map(([axis, unit]) => [keyOf(axis), unit]),
  );
  for (const name of book.axesWith([])) {
    const [axis, unit] = [axes.find((each) => keyOf(each.name) === keyOf(name)), units.get(keyOf(name))];
    // The points of a machine may still name an axis that it no longer has.
    if (!axis && (unit !== undefined || units.size === 0))
      throw invalid(
        t`The file has positions for ${quote(name)}, which is no axis of this machine. Nothing was imported.`,
      );
    if (axis && unit !== undefined && unit !== axis.unit)
      throw invalid(
        t`The file has ${quote(name)} in ${quote(unit)}, and this machine in ${quote(axis.unit)}. Nothing was imported.`,
      );
  }
  return book;
}

/** Replaces all. A grid or a list counts as full while it is not known which of its cells have been taken. */
export async function importInto(points: Points, file: Values, axes: readonly AxisUnit[]): Promise<void> {
  const imported = readExport(file, axes);
  const patterns = patternsOf(imported);
  const given = (Array.isArray(file.taken) ? file.taken : []).filter(isRecord);
  const cells = new Map(given.map((each) => [JSON.stringify([each.product, each.point]), each.cells]));
  await points.store.edit(async (book) => {
    await points.counts.reset(
      patterns.map(([scope, { name }]) => [scope.counterOf(name), Number.MAX_SAFE_INTEGER]),
    );
    book.copyFrom(imported);
  });
  await points.counts.reset(
    patterns.map(([scope, pattern]) => {
      const taken = cells.get(JSON.stringify([scope.product?.name ?? null, pattern.name]));
      const isKnown = typeof taken === "number" && Number.isInteger(taken) && taken >= 0;
      return [scope.counterOf(pattern.name), isKnown ? taken : cellCountOf(pattern)];
    }),
  );
}

function patternsOf(book: PointBook): [Scope, Pattern][] {
  return new Scope(book).withHeirs.flatMap((scope) =>
    scope.own.patterns.map((pattern): [Scope, Pattern] => [scope, pattern]),
  );
}
