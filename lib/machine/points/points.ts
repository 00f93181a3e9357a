import { Declined } from "../../axis/commands/job";
import type { Destination, GridCell, TaughtPoints } from "../../axis/taught-points";
import type { Cell } from "../../common/arguments";
import { invalid, MotionError } from "../../common/errors";
import type { Log } from "../../common/log";
import { quote } from "../../common/names";
import { keyOf } from "../../common/point-name";
import { t } from "../../common/text";
import { AxisRenames } from "./axis-renames";
import type { CellCounts } from "./cell-counts";
import { cellOf, inOneTurn, positionAt } from "./grid";
import type { PointStore } from "./store";
import { type Grid, type Point, type PointList, positionOf } from "./table";

/** The points of a machine, and how many cells have been taken from each of its grids. */
export class Points implements TaughtPoints {
  /** Resolves when the commands that change points have ended, and never rejects. Missing if none is under way. */
  changing: Promise<void> | undefined;
  readonly renames: AxisRenames;

  constructor(
    readonly store: PointStore,
    private readonly counts: CellCounts,
    log: Log,
  ) {
    this.renames = new AxisRenames(store, log);
  }

  get list(): PointList {
    const { points, grids } = this.store.table;
    return { points, grids: grids.map((grid) => ({ ...grid, taken: this.takenFrom(grid) })) };
  }

  /** The stamp changes whenever the list may have changed. */
  get stamp(): string {
    const { store } = this;
    return (
      store.flaw?.toString() ?? [store.stamp, ...store.table.grids.map((grid) => this.takenFrom(grid))].join()
    );
  }

  find(name: string, asked: Cell | undefined, axis: Parameters<TaughtPoints["find"]>[2]): Destination {
    const grid = this.store.table.grid(name);
    const positions = this.#pointsBehind(name).map(
      (point) => positionOf(point, axis.name) ?? refuseAxis(point, axis.name),
    );
    if (!grid && asked === undefined) return { position: positions[0] ?? NaN };
    if (!grid) throw invalid(t`${quote(name)} is a point, and only a grid has cells. Leave "<cell>" out.`);
    const cell = this.#cellOf(grid, asked);
    const corners = axis.modulo === null ? positions : inOneTurn(positions, axis.modulo, grid);
    const position = positionAt(cell, grid, corners);
    if (asked !== "next") return { position, cell };
    const count = this.counts.counterFor(name);
    return { position, cell, setTaken: (isTaken) => count(cell.number - Number(!isTaken)) };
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

  /** The axes of a point, or of any corner of a grid. */
  axesOf(name: string): string[] {
    const axes = this.#pointsBehind(name).flatMap(({ positions }) => Object.keys(positions));
    return [...new Map(axes.map((axis) => [keyOf(axis), axis])).values()];
  }

  teach(point: string, axis: string, position: number): Promise<void> {
    return this.store.edit((table) => table.setPosition(point, axis, position));
  }

  delete(name: string): Promise<void> {
    return this.store.edit((table) => table.delete(name));
  }

  /** A grid keeps its taken cells. A move to its next cell would count under the old name, so none may be under way. */
  rename(name: string, to: string, isMoving: () => boolean): Promise<void> {
    return this.store.edit(async (table) => {
      const grid = table.grid(name);
      table.checkNewName(name, to);
      if (grid && isMoving())
        throw new MotionError("BUSY", t`A grid can be renamed only while its machine is at rest.`);
      if (grid) await this.counts.copy(name, to, grid.columns * grid.rows);
      table.rename(name, to);
    });
  }

  /** After a change of shape, the taken cells are in other places. So a grid in use counts as full until it is reset. */
  setGrid(grid: Grid): Promise<void> {
    const { name, columns, rows, direction } = grid;
    return this.store.edit(async (table) => {
      const before = table.grid(name);
      const taken = this.counts.takenFrom(name);
      const isReshaped =
        before && (before.columns !== columns || before.rows !== rows || before.direction !== direction);
      table.checkGrid(grid);
      // The count is written first, and is full in both shapes, so that a crash in between leaves no false count.
      if (isReshaped && taken)
        await this.counts.reset(name, Math.max(columns * rows, before.columns * before.rows));
      else if (!before || (isReshaped && taken === 0)) await this.counts.reset(name, 0);
      table.setGrid(grid);
    });
  }

  /** Gives null if the count is not known. */
  takenFrom({ name, columns, rows }: Grid): number | null {
    const taken = this.counts.takenFrom(name);
    return taken && Math.min(taken, columns * rows);
  }

  /** Makes `cell` the next cell of the grid. */
  async reset(name: string, cell: number): Promise<void> {
    await this.store.settled();
    const { table } = this.store;
    const grid = table.grid(name);
    if (!grid) throw invalid(t`${quote(table.point(name).name)} is a point, and no grid.`);
    await this.counts.reset(name, cellOf(grid, cell).number - 1);
  }

  #pointsBehind(name: string): Point[] {
    const { table } = this.store;
    return (table.grid(name)?.corners ?? [name]).map((each) => table.point(each));
  }

  #cellOf(grid: Grid, asked: Cell | undefined): GridCell {
    const [name, taken] = [quote(grid.name), this.takenFrom(grid)];
    if (asked === undefined) throw invalid(t`${name} is a grid. Give "<cell>": a number, "next" or "same".`);
    if (typeof asked === "number") return cellOf(grid, asked);
    if (taken === null)
      throw new MotionError(
        "NOT_SAVED",
        t`It is not known which cells of the grid ${name} have been taken. Look at the tray, then send <resetGrid> with the next cell.`,
      );
    if (asked === "same" && taken === 0)
      throw invalid(t`No cell of the grid ${name} has been taken yet. Go to "next" first.`);
    if (asked === "next" && taken >= grid.columns * grid.rows)
      throw new Declined(
        "full",
        t`Every cell of the grid ${name} has been taken. Send <resetGrid> to its motion-control node.`,
      );
    return cellOf(grid, taken + Number(asked === "next"));
  }
}

function refuseAxis({ name, positions }: Point, axis: string): never {
  const known = Object.keys(positions).join(", ");
  throw invalid(
    t`The point ${quote(name)} has no position for "${axis}", only for ${known}. Teach it on this axis.`,
  );
}
