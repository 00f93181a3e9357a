import { Declined } from "../../axis/commands/job";
import type { GridCell, TaughtPoints } from "../../axis/taught-points";
import type { Cell } from "../../common/arguments";
import { quote } from "../../common/names";
import type { Notes } from "../../common/notes";
import { keyOf } from "../../common/point-name";
import { cellOf, positionAt } from "./grid";
import type { PointStore } from "./store";
import { type Grid, invalid, type Point, positionOf } from "./table";

/** The points of a machine, and how far each of its grids has been worked off. */
export class Points implements TaughtPoints {
  constructor(
    readonly store: PointStore,
    /** The last cell that has been taken from each grid. It changes with every part, so it is kept apart from what was taught. */
    private readonly taken: Notes,
  ) {}

  find(name: string, asked: Cell | undefined, axis: string): ReturnType<TaughtPoints["find"]> {
    const grid = this.store.table.grid(name);
    const positions = this.#pointsBehind(name).map(
      (point) => positionOf(point, axis) ?? refuseAxis(point, axis),
    );
    if (!grid && asked === undefined) return { position: positions[0] ?? NaN };
    if (!grid) throw invalid(`${quote(name)} is a point, and only a grid has cells. Leave "cell" out.`);
    const cell = this.#cellOf(grid, asked);
    return { position: positionAt(cell, grid, positions), cell };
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
    this.take(name, 0);
  }

  takenFrom(grid: string): number {
    return this.taken.get(noteOf(grid)) ?? 0;
  }

  take(grid: string, cell: number): void {
    this.taken.set({ [noteOf(grid)]: cell === 0 ? undefined : cell });
  }

  /** Makes that cell the next. */
  reset(name: string, cell: number): void {
    const { table } = this.store;
    const grid = table.grid(name);
    if (!grid) throw invalid(`${quote(table.point(name).name)} is a point, and no grid.`);
    this.take(name, cellOf(grid, cell).number - 1);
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
