/** The points of a machine as its screens get them. */

import type { Data } from "../../axis/taught-points";
import { type Grid, isGrid, isList, type List, type Point } from "./entries";
import type { Points } from "./points";
import type { PointTable } from "./table";

export interface ShownProduct {
  readonly name: string;
  readonly values: Data;
}

/** By the name of a grid or a list: the last cell that has been taken from it, or null if that cell is not known. */
export type Taken = Readonly<Record<string, number | null>>;

/** The entries as the selected product sees them. */
export interface PointList {
  readonly points: readonly Point[];
  readonly grids: readonly (Grid & { readonly taken: number | null })[];
  readonly lists: readonly (List & { readonly taken: number | null })[];
  readonly product: string | null;
  /** The names of the selected product's own entries. */
  readonly own: readonly string[];
  readonly products: readonly ShownProduct[];
}

/** What the editor knows besides, for the steps that work with every product. */
export interface FullPointList extends PointList {
  /** The names that any product has. */
  readonly productNames: readonly string[];
  /** The names of the selected product's own entries that stand in for common ones. */
  readonly standIns: readonly string[];
  /** The names in the data of any list. */
  readonly dataNames: readonly string[];
}

export const NO_POINTS: FullPointList = {
  ...{ points: [], grids: [], lists: [], product: null, own: [] },
  ...{ products: [], productNames: [], standIns: [], dataNames: [] },
};

export function listOf(points: Points): PointList {
  const { scope } = points;
  const { product } = scope;
  const patterns = scope.patterns.map((pattern) => ({ ...pattern, taken: points.takenFrom(pattern, scope) }));
  return {
    points: scope.points,
    grids: patterns.flatMap((each) => (isGrid(each) ? each : [])),
    lists: patterns.flatMap((each) => (isList(each) ? each : [])),
    product: product?.name ?? null,
    own: product ? namesIn(product.table) : [],
    products: points.store.book.products.map(({ name, values }) => ({ name, values })),
  };
}

export function fullListOf(points: Points): FullPointList {
  const { products, tables, common } = points.store.book;
  const dataNames = new Set<string>();
  for (const { rows } of tables.flatMap(({ patterns }) => patterns.filter(isList)))
    for (const { data } of rows) for (const name in data) dataNames.add(name);
  const productNames = new Set(products.flatMap(({ table }) => namesIn(table)));
  const list = listOf(points);
  return {
    ...list,
    standIns: list.own.filter((name) => common.get(name)),
    productNames: [...productNames],
    dataNames: [...dataNames],
  };
}

/** The counts change with every part, so a screen gets them apart from the entries. Empty if the file cannot be read. */
export function takenOf(points: Points): Taken {
  if (points.store.flaw) return {};
  const { scope } = points;
  return Object.fromEntries(
    scope.patterns.map((pattern) => [pattern.name, points.takenFrom(pattern, scope)]),
  );
}

export function withTaken<Listed extends PointList>(list: Listed, taken: Taken): Listed {
  const renew = <Each extends PointList["grids" | "lists"][number]>(each: Each): Each =>
    Object.hasOwn(taken, each.name) ? { ...each, taken: taken[each.name] } : each;
  return { ...list, grids: list.grids.map(renew), lists: list.lists.map(renew) };
}

function namesIn({ points, patterns }: PointTable): string[] {
  return [...points, ...patterns].map(({ name }) => name);
}
