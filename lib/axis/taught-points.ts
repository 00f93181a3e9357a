import type { Cell } from "../common/arguments";

/** Each counts from 1. */
export interface GridCell {
  readonly number: number;
  readonly column: number;
  readonly row: number;
  readonly isLast: boolean;
}

/** What an axis does with the points of its machine. */
export interface TaughtPoints {
  /** Where an axis is at a point, or at a cell of a grid. */
  find(
    point: string,
    cell: Cell | undefined,
    axis: string,
  ): { readonly position: number; readonly cell?: GridCell };
  /** The next cell of that grid is the one after this. */
  take(grid: string, cell: number): void;
  /** Resolves when it is on disk. */
  teach(point: string, axis: string, position: number): Promise<void>;
}
