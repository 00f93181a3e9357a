import { keyOf } from "../../common/point-name";
import { type Entry, type Grid, isGrid, isList, isPoint, type Pattern, type Point } from "./entries";

/** The entries of one product, or the common ones. It checks nothing, and no change costs more in a larger table. */
export class PointTable {
  /** The number of its entries and of the rows of its lists. */
  size: number;
  readonly #points: Map<string, Point>;
  readonly #patterns: Map<string, Pattern>;
  /** By the key of a point: the grids that have that point as a corner. */
  readonly #gridsAt: Map<string, readonly Grid[]>;
  /** By the name of an axis, as the entries spell it: how many entries have that axis. */
  readonly #axisUses: Map<string, number>;

  constructor(original?: PointTable) {
    this.size = original?.size ?? 0;
    this.#points = new Map(original && original.#points);
    this.#patterns = new Map(original && original.#patterns);
    this.#gridsAt = new Map(original && original.#gridsAt);
    this.#axisUses = new Map(original && original.#axisUses);
  }

  get points(): Point[] {
    return [...this.#points.values()];
  }

  get patterns(): Pattern[] {
    return [...this.#patterns.values()];
  }

  get nameCount(): number {
    return this.#points.size + this.#patterns.size;
  }

  get axes(): string[] {
    return [...this.#axisUses.keys()];
  }

  get(name: string): Entry | undefined {
    return this.#points.get(keyOf(name)) ?? this.#patterns.get(keyOf(name));
  }

  gridsAt(corner: string): readonly Grid[] {
    return this.#gridsAt.get(keyOf(corner)) ?? [];
  }

  /** An entry that is replaced must be of the same kind, and keeps its place. */
  put(entry: Entry): void {
    this.#count(this.get(entry.name), -1);
    this.#count(entry, 1);
    if (isPoint(entry)) this.#points.set(keyOf(entry.name), entry);
    else this.#patterns.set(keyOf(entry.name), entry);
  }

  remove(name: string): void {
    this.#count(this.get(name), -1);
    this.#points.delete(keyOf(name));
    this.#patterns.delete(keyOf(name));
  }

  /** `names` has the new name of each axis, by the key of its old name. A renamed axis keeps its own positions. */
  renameAxes(names: ReadonlyMap<string, string>): void {
    const renamed = <Place extends Pick<Point, "positions">>(place: Place): Place => {
      const entries = Object.entries(place.positions);
      const taken = entries.flatMap(([axis]) => names.get(keyOf(axis)) ?? []).map(keyOf);
      const kept = entries.filter(([axis]) => names.has(keyOf(axis)) || !taken.includes(keyOf(axis)));
      const positions = Object.fromEntries(kept.map(([axis, at]) => [names.get(keyOf(axis)) ?? axis, at]));
      return { ...place, positions };
    };
    for (const point of this.points) this.put(renamed(point));
    for (const list of this.patterns.filter(isList)) this.put({ ...list, rows: list.rows.map(renamed) });
  }

  #count(entry: Entry | undefined, change: 1 | -1): void {
    if (!entry) return;
    this.size += change * sizeOf(entry);
    if (isGrid(entry)) {
      for (const key of new Set(entry.corners.map(keyOf))) {
        const others = this.gridsAt(key).filter((other) => other !== entry);
        this.#gridsAt.set(key, change > 0 ? [...others, entry] : others);
      }
      return;
    }
    for (const axis of Object.keys((isPoint(entry) ? entry : entry.rows[0])?.positions ?? {})) {
      const uses = (this.#axisUses.get(axis) ?? 0) + change;
      if (uses === 0) this.#axisUses.delete(axis);
      else this.#axisUses.set(axis, uses);
    }
  }
}

export function sizeOf(entry: Entry | undefined): number {
  return entry ? 1 + (isList(entry) ? entry.rows.length : 0) : 0;
}
