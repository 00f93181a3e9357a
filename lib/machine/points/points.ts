import { Declined } from "../../axis/commands/job";
import type { GridCell, Place, TaughtPoints } from "../../axis/taught-points";
import type { Cell } from "../../common/arguments";
import { quote } from "../../common/names";
import type { Notes } from "../../common/notes";
import { keyOf } from "../../common/point-name";
import { cellOf, inOneTurn, positionAt } from "./grid";
import type { PointStore } from "./store";
import { type Grid, invalid, type Point, type PointList, positionOf } from "./table";

/** The points of a machine, and how far each of its grids has been worked off. */
export class Points implements TaughtPoints {
  readonly #resets = new Map<string, number>();

  constructor(
    readonly store: PointStore,
    /** The last cell that has been taken from each grid. It changes with every part, so it is kept apart from what was taught. */
    private readonly taken: Notes,
  ) {}

  get list(): PointList {
    const { points, grids } = this.store.table;
    return { points, grids: grids.map((grid) => ({ ...grid, taken: this.takenFrom(grid.name) })) };
  }

  /** Differs whenever the list may. */
  get stamp(): string {
    const { store } = this;
    return store.flaw ?? [store.stamp, ...store.table.grids.map(({ name }) => this.takenFrom(name))].join();
  }

  find(name: string, asked: Cell | undefined, axis: Parameters<TaughtPoints["find"]>[2]): Place {
    const grid = this.store.table.grid(name);
    const positions = this.#pointsBehind(name).map(
      (point) => positionOf(point, axis.name) ?? refuseAxis(point, axis.name),
    );
    if (!grid && asked === undefined) return { position: positions[0] ?? NaN };
    if (!grid) throw invalid(`${quote(name)} is a point, and only a grid has cells. Leave "cell" out.`);
    const cell = this.#cellOf(grid, asked);
    const corners = axis.modulo === null ? positions : inOneTurn(positions, axis.modulo, grid);
    const position = positionAt(cell, grid, corners);
    if (asked !== "next") return { position, cell };
    // A reset on the way has come later than the move, and so holds.
    const resets = this.#resets.get(keyOf(name));
    return {
      position,
      cell,
      take: () => resets === this.#resets.get(keyOf(name)) && this.#note(name, cell.number),
    };
  }

  settled(): Promise<unknown> {
    return this.store.settled();
  }

  /** Those of a point, or of any corner of a grid. */
  axesOf(name: string): string[] {
    const axes = this.#pointsBehind(name).flatMap(({ positions }) => Object.keys(positions));
    return [...new Map(axes.map((axis) => [keyOf(axis), axis])).values()];
  }

  teach(point: string, axis: string, position: number): Promise<void> {
    return this.store.edit((table) => table.setPosition(point, axis, position));
  }

  async delete(name: string): Promise<void> {
    await this.store.edit((table) => table.delete(name));
    this.#setTaken(name, 0);
  }

  /** In another shape, the cells that have been taken are other places. So the grid counts as full until it is reset. */
  async setGrid(grid: Grid): Promise<void> {
    const { name, columns, rows } = grid;
    const replaced: (Grid | undefined)[] = [];
    await this.store.edit((table) => {
      replaced.push(table.grid(name));
      table.setGrid(grid);
    });
    const isReshaped = replaced.some(
      (before) => before && (before.columns !== columns || before.rows !== rows),
    );
    if (isReshaped) this.#setTaken(name, this.takenFrom(name) > 0 ? columns * rows : 0);
  }

  takenFrom(grid: string): number {
    return this.taken.get(noteOf(grid)) ?? 0;
  }

  /** Makes that cell the next. */
  reset(name: string, cell: number): void {
    const { table } = this.store;
    const grid = table.grid(name);
    if (!grid) throw invalid(`${quote(table.point(name).name)} is a point, and no grid.`);
    this.#setTaken(name, cellOf(grid, cell).number - 1);
  }

  #setTaken(grid: string, cell: number): void {
    this.#resets.set(keyOf(grid), (this.#resets.get(keyOf(grid)) ?? 0) + 1);
    this.#note(grid, cell);
  }

  #note(grid: string, cell: number): boolean {
    return this.taken.set({ [noteOf(grid)]: cell === 0 ? undefined : cell });
  }

  #pointsBehind(name: string): Point[] {
    const { table } = this.store;
    return (table.grid(name)?.corners ?? [name]).map((each) => table.point(each));
  }

  #cellOf(grid: Grid, asked: Cell | undefined): GridCell {
    const [name, taken] = [quote(grid.name), this.takenFrom(grid.name)];
    if (asked === undefined) throw invalid(`${name} is a grid. Give "cell": a number, "next" or "same".`);
    if (asked === "same" && taken === 0)
      throw invalid(`No cell of the grid ${name} has been taken yet. Go to "next" first.`);
    if (asked === "next" && taken >= grid.columns * grid.rows)
      throw new Declined(
        "full",
        `Every cell of the grid ${name} has been taken. Send resetGrid to its motion-control node.`,
      );
    return cellOf(grid, typeof asked === "number" ? asked : taken + Number(asked === "next"));
  }
}

function noteOf(grid: string): string {
  return `taken ${keyOf(grid)}`;
}

function refuseAxis({ name, positions }: Point, axis: string): never {
  const known = Object.keys(positions).join(", ");
  throw invalid(
    `The point ${quote(name)} has no position for "${axis}", only for ${known}. Teach it on this axis.`,
  );
}
