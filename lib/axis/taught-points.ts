import type { Cell } from "../common/arguments";
import type { AxisSettings } from "./settings";

/** A cell of a grid. The number, the column and the row each count from 1. */
export interface GridCell {
  readonly number: number;
  readonly column: number;
  readonly row: number;
  readonly isLast: boolean;
}

export interface Destination {
  readonly position: number;
  readonly cell?: GridCell;
  /** Counts the next cell of a grid as taken, or as free again. Rejects if the count cannot be written to disk. */
  readonly setTaken?: (isTaken: boolean) => Promise<void>;
}

/** What an axis does with the points of its machine. */
export interface TaughtPoints {
  /** Where an axis is at a point, or at a cell of a grid. */
  find(point: string, cell: Cell | undefined, axis: Pick<AxisSettings, "name" | "modulo">): Destination;
  /** Resolves when `find` sees all the changes that have been requested. */
  settled(): Promise<unknown>;
  /** Resolves when the position is on disk. */
  teach(point: string, axis: string, position: number): Promise<void>;
}
