import type { Cell } from "../common/arguments";
import type { AxisSettings } from "./settings";

/** The values of a product, or the data of a list's row. */
export type Data = Readonly<Record<string, number | string | boolean>>;

/** A cell of a grid or a list. The number, the column and the row each count from 1. */
export interface GridCell {
  readonly number: number;
  readonly column: number;
  readonly row: number;
  readonly isLast: boolean;
  /** Only the cell of a list has data. */
  readonly data?: Data;
}

export interface Destination {
  readonly position: number;
  readonly cell?: GridCell;
  /** Notes that the axes are at the next cell, or undoes that. Rejects if the note cannot be written to disk. */
  readonly setReached?: (isReached: boolean) => Promise<void>;
}

/** The arguments of a `goTo` that name its place. */
export interface NamedPlace {
  readonly point: string;
  readonly cell?: Cell;
  readonly take?: boolean;
}

/** What an axis does with the points of its machine. */
export interface TaughtPoints {
  /** Where an axis is at a point, or at a cell of a grid or a list. */
  find(place: NamedPlace, axis: Pick<AxisSettings, "name" | "modulo">): Destination;
  /** Resolves when `find` sees all the changes that have been requested. */
  settled(): Promise<unknown>;
  /** Resolves when the position is on disk. */
  teach(point: string, axis: string, position: number, isCommon?: boolean): Promise<void>;
}
