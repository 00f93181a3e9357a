import { MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import { keyOf } from "../../common/point-name";

export const MAX_POINTS = 10_000;

/** By the name of the axis, in its units. */
export type Positions = Readonly<Record<string, number>>;

export interface Point {
  readonly name: string;
  readonly positions: Positions;
}

export interface Grid {
  readonly name: string;
  /** The points at its first cell, at the last of that row, and at the last of that column. */
  readonly corners: readonly [string, string, string];
  readonly columns: number;
  readonly rows: number;
}

export interface PointList {
  readonly points: readonly Point[];
  /** Each with the last cell that has been taken from it. */
  readonly grids: readonly (Grid & { readonly taken: number })[];
}

/** So many names are shown to someone who has asked for one that is not there. */
const NAMES_SHOWN = 10;

export function invalid(message: string): MotionError {
  return new MotionError("INVALID_ARGUMENT", message);
}

export function positionOf({ positions }: Point, axis: string): number | undefined {
  return Object.entries(positions).find(([name]) => keyOf(name) === keyOf(axis))?.[1];
}

/** The points and grids of one machine, which share their names. A change that throws has changed nothing. */
export class PointTable {
  readonly #points: Map<string, Point>;
  readonly #grids: Map<string, Grid>;

  constructor(original?: PointTable) {
    this.#points = new Map(original && original.#points);
    this.#grids = new Map(original && original.#grids);
  }

  get points(): Point[] {
    return [...this.#points.values()];
  }

  get grids(): Grid[] {
    return [...this.#grids.values()];
  }

  has(point: string): boolean {
    return this.#points.has(keyOf(point));
  }

  grid(name: string): Grid | undefined {
    return this.#grids.get(keyOf(name));
  }

  /** Throws if there is none. */
  point(name: string): Point {
    const point = this.#points.get(keyOf(name));
    if (point) return point;
    const names = [...this.points, ...this.grids].map((each) => each.name);
    const shown = names.slice(0, NAMES_SHOWN).join(", ") + (names.length > NAMES_SHOWN ? ", …" : "");
    throw invalid(
      `There is no point ${quote(name)}. ${shown ? `The machine has ${shown}.` : "Teach it first."}`,
    );
  }

  /** Adds them, or replaces those of the same names. */
  setPoints(points: readonly Point[]): void {
    const taken = points.find(({ name }) => this.grid(name));
    if (taken) throw invalid(`${quote(taken.name)} is a grid. Teach its corners, or delete it first.`);
    this.#checkRoom(points.filter(({ name }) => !this.#points.has(keyOf(name))).length);
    this.#checkCorners(new Map(points.map((point) => [keyOf(point.name), point])));
    for (const point of points) this.#points.set(keyOf(point.name), point);
  }

  /** Leaves the other axes of the point alone. */
  setPosition(point: string, axis: string, position: number): void {
    const { name, positions } = this.#points.get(keyOf(point)) ?? { name: point, positions: {} };
    const stored = Object.keys(positions).find((each) => keyOf(each) === keyOf(axis));
    this.setPoints([{ name, positions: { ...positions, [stored ?? axis]: position } }]);
  }

  setGrid(grid: Grid): void {
    const { name, corners, columns, rows } = grid;
    if (this.#points.has(keyOf(name)))
      throw invalid(`${quote(name)} is a point. Give the grid another name, or delete the point first.`);
    const [first, rowEnd, columnEnd] = corners.map((corner) => this.point(corner));
    if (
      (columns > 1 && first === rowEnd) ||
      (rows > 1 && first === columnEnd) ||
      (columns > 1 && rows > 1 && rowEnd === columnEnd)
    )
      throw invalid(
        `Two corners of the grid ${quote(name)} are the same point, so its cells would be in the same places.`,
      );
    this.#checkRoom(this.grid(name) ? 0 : 1);
    this.#grids.set(keyOf(name), grid);
  }

  /** A point or a grid. */
  delete(name: string): void {
    if (this.#grids.delete(keyOf(name))) return;
    const point = this.point(name);
    const grid = this.grids.find(({ corners }) => corners.some((corner) => keyOf(corner) === keyOf(name)));
    if (grid)
      throw invalid(`${quote(point.name)} is a corner of the grid ${quote(grid.name)}. Delete that first.`);
    this.#points.delete(keyOf(name));
  }

  /** An axis can leave a grid only by leaving all its corners. */
  #checkCorners(changed: ReadonlyMap<string, Point>): void {
    for (const { name, corners } of this.#grids.values()) {
      const before = corners.map((corner) => this.point(corner));
      const after = before.map((point) => changed.get(keyOf(point.name)) ?? point);
      for (const axis of Object.keys(before[0]?.positions ?? {})) {
        const has = (point: Point): boolean => positionOf(point, axis) !== undefined;
        const lacking = before.every(has) && after.some(has) ? after.find((point) => !has(point)) : undefined;
        if (lacking)
          throw invalid(
            `${quote(lacking.name)} is a corner of the grid ${quote(name)}, and so needs a position for "${axis}".`,
          );
      }
    }
  }

  #checkRoom(more: number): void {
    if (this.#points.size + this.#grids.size + more <= MAX_POINTS) return;
    throw new MotionError(
      "OUT_OF_RANGE",
      `A machine keeps at most ${MAX_POINTS} points. Delete some, or use a grid.`,
    );
  }
}
