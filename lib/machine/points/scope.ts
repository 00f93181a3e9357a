import { invalid, MotionError } from "../../common/errors";
import { quote, someOf } from "../../common/names";
import { keyOf } from "../../common/point-name";
import { t, type Text } from "../../common/text";
import type { PointBook, Product } from "./book";
import {
  type Entry,
  type Grid,
  isGrid,
  isPoint,
  MAX_POINTS,
  type Pattern,
  type Point,
  positionOf,
} from "./entries";
import { type PointTable, sizeOf } from "./table";

/**
 * The names as one product sees them: its own entries first, and then the common ones. Changes go to its own. Without a
 * product, there are only the common entries. A change that throws has changed nothing.
 */
export class Scope {
  readonly own: PointTable;

  constructor(
    private readonly book: PointBook,
    readonly product?: Product,
  ) {
    this.own = product?.table ?? book.common;
  }

  /** The scope of the selected product, unless `isCommon` is true. */
  static of(book: PointBook, isCommon = false): Scope {
    return new Scope(book, isCommon ? undefined : book.selected);
  }

  get points(): Point[] {
    return this.#visible(({ points }) => points);
  }

  get patterns(): Pattern[] {
    return this.#visible(({ patterns }) => patterns);
  }

  /** This scope, and the scopes that see its entries. */
  get withHeirs(): Scope[] {
    return [this, ...(this.product ? [] : this.book.products.map((each) => new Scope(this.book, each)))];
  }

  find(name: string): Entry | undefined {
    return this.own.get(name) ?? this.book.common.get(name);
  }

  /** Throws if there is no such entry. */
  entry(name: string): Entry {
    const entry = this.find(name);
    if (entry) return entry;
    const known = someOf([...this.points, ...this.patterns].map((each) => each.name));
    const cure = known ? t`The machine has ${known}.` : t`Teach it first.`;
    if (this.product)
      throw invalid(t`There is no point ${quote(name)} for ${quote(this.product.name)}. ${cure}`);
    const isOfProduct = this.book.tables.some((table) => table.get(name));
    throw invalid(
      t`There is no point ${quote(name)}. ${isOfProduct ? t`Select a product that has it.` : cure}`,
    );
  }

  point(name: string): Point {
    const entry = this.entry(name);
    if (isPoint(entry)) return entry;
    throw invalid(t`${quote(entry.name)} is ${kindOf(entry)}, and no point.`);
  }

  pattern(name: string): Pattern {
    const entry = this.entry(name);
    if (!isPoint(entry)) return entry;
    throw invalid(t`${quote(entry.name)} is a point, and no grid.`);
  }

  /** The name under which the taken cells of this scope's own pattern are counted. No name has a line break. */
  counterOf(name: string): string {
    return this.product ? `${this.product.name}\n${name}` : name;
  }

  /** Like `counterOf`, for the pattern that a name is looked up as. A common tray is the same for all products. */
  counterFor(name: string): string {
    return this.own.get(name) ? this.counterOf(name) : name;
  }

  /** Throws unless `set` would accept the entries. */
  check(entries: readonly Entry[]): void {
    for (const entry of entries) {
      const before = this.find(entry.name) ?? entry;
      if (kindOf(before).key !== kindOf(entry).key)
        throw invalid(t`${quote(entry.name)} is ${kindOf(before)}. Choose another name, or delete it first.`);
      if (isGrid(entry)) this.#checkGrid(entry);
    }
    if (this.own.nameCount + entries.filter(({ name }) => !this.own.get(name)).length > MAX_POINTS)
      throw new MotionError(
        "OUT_OF_RANGE",
        t`A machine keeps at most ${MAX_POINTS} points. Delete some, or use a grid.`,
      );
    this.book.checkRoom(
      entries.reduce((sum, each) => sum + sizeOf(each) - sizeOf(this.own.get(each.name)), 0),
    );
    this.#checkCorners(new Map(entries.filter(isPoint).map((point) => [keyOf(point.name), point])));
  }

  /** Adds the entries, or replaces those of the same names. */
  set(entries: readonly Entry[]): void {
    this.check(entries);
    for (const entry of entries) this.own.put(entry);
  }

  delete(name: string): void {
    const entry = this.#ownEntry(name);
    // A product's grid goes back to the common point of the same name.
    const isReplaced = this.product !== undefined && isPoint(this.book.common.get(name));
    const users = this.withHeirs.filter((scope) => !isReplaced && scope.find(name) === entry);
    const [grid] = users.flatMap(({ own }) => own.gridsAt(name));
    if (grid)
      throw invalid(t`${quote(entry.name)} is a corner of the grid ${quote(grid.name)}. Delete that first.`);
    this.own.remove(name);
  }

  /** Throws unless `rename` would accept the names. */
  checkRename(name: string, to: string): void {
    this.#ownEntry(name);
    // The steps that have the old name would go to the common place.
    if (this.product && this.book.common.get(name)) throw sharedName(name);
    if (keyOf(name) !== keyOf(to) && this.withHeirs.some((scope) => scope.find(to)))
      throw invalid(t`There is a point, a grid or a list ${quote(to)} already. Choose another name.`);
  }

  /** Grids keep a point as their corner. Products that have an entry of their own for a common name rename it too. */
  rename(name: string, to: string): void {
    this.checkRename(name, to);
    const renamed = (corner: string): string => (keyOf(corner) === keyOf(name) ? to : corner);
    for (const { own } of this.withHeirs) {
      const entry = own.get(name);
      own.remove(name);
      if (entry) own.put({ ...entry, name: to });
      for (const grid of own.gridsAt(name)) {
        const [first, rowEnd, columnEnd] = grid.corners;
        own.put({ ...grid, corners: [renamed(first), renamed(rowEnd), renamed(columnEnd)] });
      }
    }
  }

  #visible<Kind extends Entry>(entriesOf: (table: PointTable) => Kind[]): Kind[] {
    const common = this.product ? entriesOf(this.book.common) : [];
    return [...entriesOf(this.own), ...common.filter(({ name }) => !this.own.get(name))];
  }

  #ownEntry(name: string): Entry {
    const entry = this.entry(name);
    if (this.own.get(name)) return entry;
    throw sharedName(entry.name);
  }

  #checkGrid({ name, corners, columns, rows }: Grid): void {
    const [first, rowEnd, columnEnd] = corners.map((corner) => this.point(corner));
    if (
      (columns > 1 && first === rowEnd) ||
      (rows > 1 && first === columnEnd) ||
      (columns > 1 && rows > 1 && rowEnd === columnEnd)
    )
      throw invalid(
        t`Two corners of the grid ${quote(name)} are the same point, so its cells would be in the same places.`,
      );
  }

  /** An axis can leave a grid only by leaving all its corners. */
  #checkCorners(changed: ReadonlyMap<string, Point>): void {
    const gridsAt = (key: string): Grid[] => this.#visible((table) => [...table.gridsAt(key)]);
    for (const { name, corners } of [...changed.keys()].flatMap(gridsAt)) {
      const before = corners.map((corner) => this.find(corner)).filter(isPoint);
      const after = before.map((point) => changed.get(keyOf(point.name)) ?? point);
      for (const axis of Object.keys(before[0]?.positions ?? {})) {
        const has = (point: Point): boolean => positionOf(point, axis) !== undefined;
        const lacking = before.every(has) && after.some(has) ? after.find((point) => !has(point)) : undefined;
        if (lacking)
          throw invalid(
            t`${quote(lacking.name)} is a corner of the grid ${quote(name)}, and so needs a position for "${axis}".`,
          );
      }
    }
  }
}

function sharedName(name: string): MotionError {
  return invalid(t`${quote(name)} is common to all products. To change it for all, give "<common>".`);
}

function kindOf(entry: Entry): Text {
  return isPoint(entry) ? t`a point` : isGrid(entry) ? t`a grid` : t`a list`;
}
