import { Declined } from "../../axis/commands/job";
import type { Destination, GridCell, NamedPlace, TaughtPoints } from "../../axis/taught-points";
import type { Cell } from "../../common/arguments";
import { invalid, MotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { quote } from "../../common/names";
import { keyOf } from "../../common/point-name";
import { t } from "../../common/text";
import { AxisRenames } from "./axis-renames";
import type { Product } from "./book";
import type { CellCounts } from "./cell-counts";
import {
  cellCountOf,
  type Entry,
  isGrid,
  isPoint,
  type ListRow,
  type Pattern,
  positionOf,
  shapeOf,
  withPositions,
} from "./entries";
import { cellOf, inOneTurn, positionAt } from "./grid";
import { checkRanges, type Range, valueOf } from "./values";
import { Scope } from "./scope";
import type { PointStore } from "./store";

/** The points, grids and lists of a machine, and how many cells have been taken from each grid and list. */
export class Points implements TaughtPoints {
  /** Resolves when the commands that change points have ended, and never rejects. Missing if none is under way. */
  changing: Promise<void> | undefined;
  ranges: readonly Range[] = [];
  readonly renames: AxisRenames;
  /** The name of the grid or list that a move has last found full. */
  #lastFull: string | undefined;

  constructor(
    readonly store: PointStore,
    readonly counts: CellCounts,
    log: Log,
  ) {
    this.renames = new AxisRenames(store, log);
  }

  /** The names as the selected product sees them. Throws if the file cannot be read. */
  get scope(): Scope {
    return Scope.of(this.store.book);
  }

  /** The selected product, by the last reading of the file. This never throws. */
  get product(): Product | undefined {
    return this.store.lastBook?.selected;
  }

  /** Like `product`, for work. Throws unless the product has a value within each range, which an import does not check. */
  checkedProduct(): Product | undefined {
    const { product, ranges } = this;
    for (const { name } of ranges) valueOf(product, name);
    if (product) checkRanges(ranges, product.name, product.values);
    return product;
  }

  /** The grid or list that a move has last found full, if it is full now for the selected product. This never throws. */
  get fullPattern(): string | undefined {
    const scope = this.store.lastBook && Scope.of(this.store.lastBook);
    const entry = scope?.find(this.#lastFull ?? "");
    return scope && entry && !isPoint(entry) && this.takenFrom(entry, scope) === cellCountOf(entry)
      ? entry.name
      : undefined;
  }

  find(
    { point: name, cell: asked, take = true }: NamedPlace,
    axis: Parameters<TaughtPoints["find"]>[1],
  ): Destination {
    const { scope } = this;
    const entry = scope.entry(name);
    const positionIn = (place: ListRow & { name?: string }): number =>
      positionOf(place, axis.name) ?? refuseAxis(place.name ?? entry.name, place, axis.name);
    const positions = placesOf(entry, scope).map(positionIn);
    if (isPoint(entry) && asked === undefined) return { position: positionIn(entry) };
    if (isPoint(entry))
      throw invalid(t`${quote(name)} is a point, and only a grid has cells. Leave "<cell>" out.`);
    const cell = this.#cellOf(entry, asked, scope);
    const position = isGrid(entry)
      ? positionAt(cell, entry, axis.modulo === null ? positions : inOneTurn(positions, axis.modulo, entry))
      : positionIn(entry.rows[cell.number - 1] ?? { positions: {} });
    if (asked !== "next") return { position, cell };
    return { position, cell, setReached: this.counts.counterFor(scope.counterFor(name), cell.number, take) };
  }

  async settled(): Promise<void> {
    await this.store.settled();
    await this.counts.settled();
  }

  /** A move that comes after this change must wait for it. */
  expect<Result>(change: Promise<Result>): Promise<Result> {
    const changing: Promise<void> = Promise.allSettled([this.changing, change]).then(() => {
      if (this.changing === changing) this.changing = undefined;
    });
    this.changing = changing;
    return change;
  }

  /** The axes of a point or a list, or of any corner of a grid. */
  axesOf(name: string, scope = this.scope): string[] {
    const axes = placesOf(scope.entry(name), scope).flatMap(({ positions }) => Object.keys(positions));
    return [...new Map(axes.map((axis) => [keyOf(axis), axis])).values()];
  }

  /** The other axes of the point stay, also where a product gets its own version of a common point. */
  teach(point: string, axis: string, position: number, isCommon?: boolean): Promise<void> {
    return this.store.edit((book) => {
      const scope = Scope.of(book, isCommon);
      const before = scope.find(point);
      const { name, positions } = isPoint(before) ? before : { name: point, positions: {} };
      scope.set([{ name, positions: withPositions(positions, { [axis]: position }) }]);
    });
  }

  /** A pattern keeps its taken cells. A move to its next cell would count under the old name, so none may be under way. */
  async rename(scope: Scope, name: string, to: string, isMoving: () => boolean): Promise<void> {
    scope.checkRename(name, to);
    await this.counts.settled();
    const counts = scope.withHeirs.flatMap((each) => {
      const entry = each.own.get(name);
      // A count that is not known becomes full, so that it is never taken for a count of the other name.
      return entry && !isPoint(entry)
        ? [[each.counterOf(to), this.takenFrom(entry, each) ?? cellCountOf(entry)] as const]
        : [];
    });
    if (counts.length > 0 && isMoving())
      throw new MotionError("BUSY", t`A grid or a list can be renamed only while its machine is at rest.`);
    await this.counts.reset(counts);
    scope.rename(name, to);
  }

  /** After a change of shape, the taken cells are in other places. So a pattern in use counts as full until it is reset. */
  async setPattern(scope: Scope, pattern: Pattern, isInCycle: boolean): Promise<void> {
    const { name } = pattern;
    scope.check([pattern]);
    await this.counts.settled();
    const before = scope.find(name) && scope.pattern(name);
    const taken = before ? this.takenFrom(before, scope) : 0;
    const isReshaped = before !== undefined && shapeOf(before) !== shapeOf(pattern);
    // A cycle would take "full" for the end of its part.
    if (isInCycle && isReshaped && taken && taken < cellCountOf(before))
      throw new MotionError(
        "BUSY",
        t`A cycle is in the middle of ${quote(name)}. Finish the cycle or stop it first.`,
      );
    // The count is written first, and is full in both shapes, so that a crash in between leaves no false count.
    const full = Math.max(cellCountOf(pattern), cellCountOf(before ?? pattern));
    if (!scope.own.get(name) || (isReshaped && taken !== null))
      await this.counts.reset([[scope.counterOf(name), isReshaped && taken ? full : (taken ?? full)]]);
    scope.set([pattern]);
  }

  /** Gives null if the count is not known. */
  takenFrom(pattern: Pattern, scope: Scope): number | null {
    const taken = this.counts.takenFrom(scope.counterFor(pattern.name));
    return taken && Math.min(taken, cellCountOf(pattern));
  }

  /** Makes `cell` the next cell. */
  async reset(name: string, cell: number): Promise<void> {
    await this.store.settled();
    const { scope } = this;
    await this.counts.reset([[scope.counterFor(name), cellOf(scope.pattern(name), cell).number - 1]]);
  }

  /** Counts the cell that was last gone to, unless it has been counted. */
  async take(name: string): Promise<GridCell> {
    await this.settled();
    const { scope } = this;
    const cell = this.#cellOf(scope.pattern(name), "same", scope);
    await this.counts.take(scope.counterFor(name));
    return cell;
  }

  #cellOf(pattern: Pattern, asked: Cell | undefined, scope: Scope): GridCell {
    const [name, taken, count] = [quote(pattern.name), this.takenFrom(pattern, scope), cellCountOf(pattern)];
    const last = Math.min(this.counts.lastOf(scope.counterFor(pattern.name)), count);
    if (asked === undefined) throw invalid(t`${name} has cells. Give "<cell>": a number, "next" or "same".`);
    if (typeof asked === "number") return cellOf(pattern, asked);
    if (taken === null)
      throw new MotionError(
        "NOT_SAVED",
        t`It is not known which cells of ${name} have been taken. Look at the tray, then send <resetGrid> with the next cell.`,
      );
    if (asked === "same" && last === 0)
      throw invalid(t`No cell of ${name} has been taken yet. Go to "next" first.`);
    if (asked === "next" && taken >= count) {
      this.#lastFull = pattern.name;
      throw new Declined(
        "full",
        t`Every cell of ${name} has been taken. Send <resetGrid> to its motion-control node.`,
      );
    }
    return cellOf(pattern, asked === "next" ? taken + 1 : last);
  }
}

/** The places that say which axes an entry has: a point itself, the corners of a grid, or the first row of a list. */
function placesOf(entry: Entry, scope: Scope): readonly ListRow[] {
  if (isPoint(entry)) return [entry];
  return isGrid(entry) ? entry.corners.map((corner) => scope.point(corner)) : entry.rows.slice(0, 1);
}

function refuseAxis(name: string, { positions }: ListRow, axis: string): never {
  const known = Object.keys(positions).join(", ");
  throw invalid(
    t`The point ${quote(name)} has no position for "${axis}", only for ${known}. Teach it on this axis.`,
  );
}
