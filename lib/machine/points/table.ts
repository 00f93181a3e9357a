import type { WAYS_ROUND } from "../../axis/commands/table";
import { invalid, MotionError } from "../../common/errors";
import { quote } from "../../common/names";
import { keyOf } from "../../common/point-name";
import { t } from "../../common/text";

export const MAX_POINTS = 10_000;

/** Positions by the name of the axis, in that axis's units. */
export type Positions = Readonly<Record<string, number>>;

export interface Point {
  readonly name: string;
  readonly positions: Positions;
}

export interface Grid {
  readonly name: string;
  /** The points at the first cell, at the last cell of the first row, and at the last cell of the first column. */
  readonly corners: readonly [string, string, string];
  readonly columns: number;
  readonly rows: number;
  /** The way from the first cell to the last, for an axis with `modulo`. */
  readonly direction?: (typeof WAYS_ROUND)[number];
}

export interface PointList {
  readonly points: readonly Point[];
  /** The grids, each with the last cell that has been taken from it, or null if that cell is not known. */
  readonly grids: readonly (Grid & { readonly taken: number | null })[];
}

/** The error for an unknown point lists this many names. */
const NAMES_SHOWN = 10;

export function positionOf({ positions }: Point, axis: string): number | undefined {
  return Object.entries(positions).find(([name]) => keyOf(name) === keyOf(axis))?.[1];
}

/**
 * The points and grids of one machine, which share one set of names. A change that throws has changed nothing, and no
 * change costs more in a larger table.
 */
export class PointTable {
  readonly #points: Map<string, Point>;
  readonly #grids: Map<string, Grid>;
  /** By the key of a point: the grids that have that point as a corner. */
  readonly #gridsAt: Map<string, readonly Grid[]>;
  /** By the name of an axis, as the points spell it: how many points have that axis. */
  readonly #axisUses: Map<string, number>;

  constructor(original?: PointTable) {
    this.#points = new Map(original && original.#points);
    this.#grids = new Map(original && original.#grids);
    this.#gridsAt = new Map(original && original.#gridsAt);
    this.#axisUses = new Map(original && original.#axisUses);
  }

  get points(): Point[] {
    return [...this.#points.values()];
  }

  get grids(): Grid[] {
    return [...this.#grids.values()];
  }

  /** The axes that a point may have: those of the machine, and those that its points still name. */
  axesWith(machineAxes: readonly string[]): string[] {
    const axes = new Map(machineAxes.map((axis) => [keyOf(axis), axis]));
    for (const axis of this.#axisUses.keys()) if (!axes.has(keyOf(axis))) axes.set(keyOf(axis), axis);
    return [...axes.values()];
  }

  has(point: string): boolean {
    return this.#points.has(keyOf(point));
  }

  grid(name: string): Grid | undefined {
    return this.#grids.get(keyOf(name));
  }

  /** Throws if there is no such point. */
  point(name: string): Point {
    const point = this.#points.get(keyOf(name));
    if (point) return point;
    const names: string[] = [];
    for (const entries of [this.#points, this.#grids])
      for (const each of entries.values()) if (names.push(each.name) > NAMES_SHOWN) break;
    const shown = names.slice(0, NAMES_SHOWN).join(", ") + (names.length > NAMES_SHOWN ? ", …" : "");
    throw invalid(
      t`There is no point ${quote(name)}. ${shown ? t`The machine has ${shown}.` : t`Teach it first.`}`,
    );
  }

  /** Adds the points, or replaces points of the same names. */
  setPoints(points: readonly Point[]): void {
    const taken = points.find(({ name }) => this.grid(name));
    if (taken) throw invalid(t`${quote(taken.name)} is a grid. Teach its corners, or delete it first.`);
    this.#checkRoom(points.filter(({ name }) => !this.#points.has(keyOf(name))).length);
    this.#checkCorners(new Map(points.map((point) => [keyOf(point.name), point])));
    for (const point of points) this.#put(point);
  }

  /** Leaves the other axes of the point alone. */
  setPosition(point: string, axis: string, position: number): void {
    const { name, positions } = this.#points.get(keyOf(point)) ?? { name: point, positions: {} };
    const stored = Object.keys(positions).find((each) => keyOf(each) === keyOf(axis));
    this.setPoints([{ name, positions: { ...positions, [stored ?? axis]: position } }]);
  }

  /** Throws unless `setGrid` would accept the grid. */
  checkGrid({ name, corners, columns, rows }: Grid): void {
    if (this.#points.has(keyOf(name)))
      throw invalid(t`${quote(name)} is a point. Give the grid another name, or delete the point first.`);
    const [first, rowEnd, columnEnd] = corners.map((corner) => this.point(corner));
    if (
      (columns > 1 && first === rowEnd) ||
      (rows > 1 && first === columnEnd) ||
      (columns > 1 && rows > 1 && rowEnd === columnEnd)
    )
      throw invalid(
        t`Two corners of the grid ${quote(name)} are the same point, so its cells would be in the same places.`,
      );
    this.#checkRoom(this.grid(name) ? 0 : 1);
  }

  setGrid(grid: Grid): void {
    const { name, corners } = grid;
    this.checkGrid(grid);
    this.#releaseCorners(name);
    this.#grids.set(keyOf(name), grid);
    for (const key of new Set(corners.map(keyOf)))
      this.#gridsAt.set(key, [...(this.#gridsAt.get(key) ?? []), grid]);
  }

  /** Deletes a point or a grid. */
  delete(name: string): void {
    this.#releaseCorners(name);
    if (this.#grids.delete(keyOf(name))) return;
    const point = this.point(name);
    const [grid] = this.#gridsAt.get(keyOf(name)) ?? [];
    if (grid)
      throw invalid(t`${quote(point.name)} is a corner of the grid ${quote(grid.name)}. Delete that first.`);
    this.#countAxes(point, -1);
    this.#points.delete(keyOf(name));
  }

  /** Renames a point or a grid. Grids keep a point as their corner. */
  rename(name: string, to: string): void {
    this.checkNewName(name, to);
    const grid = this.grid(name);
    if (grid) {
      this.delete(name);
      this.setGrid({ ...grid, name: to });
      return;
    }
    const { positions } = this.point(name);
    const grids = this.#gridsAt.get(keyOf(name)) ?? [];
    const renamed = (corner: string): string => (keyOf(corner) === keyOf(name) ? to : corner);
    this.#points.delete(keyOf(name));
    this.#points.set(keyOf(to), { name: to, positions });
    for (const each of grids) {
      const [first, rowEnd, columnEnd] = each.corners;
      this.setGrid({ ...each, corners: [renamed(first), renamed(rowEnd), renamed(columnEnd)] });
    }
  }

  checkNewName(name: string, to: string): void {
    if (keyOf(name) !== keyOf(to) && (this.has(to) || this.grid(to)))
      throw invalid(t`There is a point or a grid ${quote(to)} already. Choose another name.`);
  }

  /** `names` has the new name of each axis, by the key of its old name. A renamed axis keeps its own positions. */
  renameAxes(names: ReadonlyMap<string, string>): void {
    for (const point of this.points) {
      const entries = Object.entries(point.positions);
      const taken = entries.flatMap(([axis]) => names.get(keyOf(axis)) ?? []).map(keyOf);
      const kept = entries.filter(([axis]) => names.has(keyOf(axis)) || !taken.includes(keyOf(axis)));
      this.#put({
        ...point,
        positions: Object.fromEntries(
          kept.map(([axis, position]) => [names.get(keyOf(axis)) ?? axis, position]),
        ),
      });
    }
  }

  #put(point: Point): void {
    this.#countAxes(point, 1);
    this.#countAxes(this.#points.get(keyOf(point.name)), -1);
    this.#points.set(keyOf(point.name), point);
  }

  #countAxes(point: Point | undefined, change: 1 | -1): void {
    for (const axis of Object.keys(point?.positions ?? {})) {
      const uses = (this.#axisUses.get(axis) ?? 0) + change;
      if (uses === 0) this.#axisUses.delete(axis);
      else this.#axisUses.set(axis, uses);
    }
  }

  #releaseCorners(name: string): void {
    const grid = this.grid(name);
    for (const key of grid?.corners.map(keyOf) ?? [])
      this.#gridsAt.set(key, this.#gridsAt.get(key)?.filter((other) => other !== grid) ?? []);
  }

  /** An axis can leave a grid only by leaving all its corners. */
  #checkCorners(changed: ReadonlyMap<string, Point>): void {
    for (const { name, corners } of [...changed.keys()].flatMap((key) => this.#gridsAt.get(key) ?? [])) {
      const before = corners.map((corner) => this.point(corner));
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

  #checkRoom(more: number): void {
    if (this.#points.size + this.#grids.size + more <= MAX_POINTS) return;
    throw new MotionError(
      "OUT_OF_RANGE",
      t`A machine keeps at most ${MAX_POINTS} points. Delete some, or use a grid.`,
    );
  }
}
