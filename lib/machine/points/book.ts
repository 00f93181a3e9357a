import type { Data } from "../../axis/taught-points";
import { invalid, MotionError } from "../../common/errors";
import { quote, someOf } from "../../common/names";
import { keyOf } from "../../common/point-name";
import { t } from "../../common/text";
import { PointTable } from "./table";

export const MAX_PRODUCTS = 1000;
/** The file is written whole at each change, so its size has a bound. */
export const MAX_SIZE = 200_000;

export interface Product {
  readonly name: string;
  readonly values: Data;
  readonly table: PointTable;
}

/** All that is in a machine's file of points: the common entries, the products, and which product is selected. */
export class PointBook {
  common = new PointTable();
  #products = new Map<string, Product>();
  #selected: string | undefined;

  constructor(original?: PointBook) {
    if (original) this.copyFrom(original);
  }

  get products(): Product[] {
    return [...this.#products.values()];
  }

  get selected(): Product | undefined {
    return this.#selected === undefined ? undefined : this.#products.get(this.#selected);
  }

  get tables(): PointTable[] {
    return [this.common, ...this.products.map(({ table }) => table)];
  }

  copyFrom(other: PointBook): void {
    this.common = new PointTable(other.common);
    this.#products = new Map(
      other.products.map((each) => [keyOf(each.name), { ...each, table: new PointTable(each.table) }]),
    );
    this.#selected = other.#selected;
  }

  /** The axes that an entry may have: those of the machine, and those that its entries still name. */
  axesWith(machineAxes: readonly string[]): string[] {
    const axes = new Map(machineAxes.map((axis) => [keyOf(axis), axis]));
    for (const axis of this.tables.flatMap((table) => table.axes))
      if (!axes.has(keyOf(axis))) axes.set(keyOf(axis), axis);
    return [...axes.values()];
  }

  findProduct(name: string): Product | undefined {
    return this.#products.get(keyOf(name));
  }

  /** Throws if there is no such product. */
  product(name: string): Product {
    const product = this.findProduct(name);
    if (product) return product;
    const known = someOf(this.products.map((each) => each.name));
    throw invalid(
      t`There is no product ${quote(name)}. ${known ? t`The machine has ${known}.` : t`Make it first.`}`,
    );
  }

  /** Throws unless `setProduct` would accept a new product with these entries. */
  checkNewProduct(table: PointTable): void {
    if (this.#products.size >= MAX_PRODUCTS)
      throw new MotionError(
        "OUT_OF_RANGE",
        t`A machine keeps at most ${MAX_PRODUCTS} products. Delete some.`,
      );
    this.checkRoom(table.size);
  }

  checkRoom(more: number): void {
    if (this.tables.reduce((sum, { size }) => sum + size, more) <= MAX_SIZE) return;
    throw new MotionError(
      "OUT_OF_RANGE",
      t`A machine keeps at most ${MAX_SIZE} points and rows in all. Delete some, or use a grid.`,
    );
  }

  setProduct(product: Product): void {
    if (!this.findProduct(product.name)) this.checkNewProduct(product.table);
    this.#products.set(keyOf(product.name), product);
  }

  /** Without a name, no product is selected. */
  select(name: string | undefined): void {
    this.#selected = name && keyOf(this.product(name).name);
  }

  deleteProduct(name: string): void {
    if (this.product(name) === this.selected) this.#selected = undefined;
    this.#products.delete(keyOf(name));
  }
}
