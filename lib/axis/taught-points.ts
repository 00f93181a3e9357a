import type { Cell } from "../common/arguments";
import type { AxisSettings } from "./settings";

/** Each counts from 1. */
export interface GridCell {
  readonly number: number;
  readonly column: number;
  readonly row: number;
  readonly isLast: boolean;
}

export interface Destination {
  readonly position: number;
  readonly cell?: GridCell;
  /** For the next cell of a grid: counts it as taken, or as free again. It rejects unless that is on disk. */
  readonly setTaken?: (isTaken: boolean) => Promise<void>;
}

/** What an axis does with the points of its machine. */
export interface TaughtPoints {
  /** Where an axis is at a point, or at a cell of a grid. */
  find(point: string, cell: Cell | undefined, axis: Pick<AxisSettings, "name" | "modulo">): Destination;
  /** Resolves when the changes that have been asked for can be found. */
  settled(): Promise<unknown>;
  /** Resolves when it is on disk. */
  teach(point: string, axis: string, position: number): Promise<void>;
}
