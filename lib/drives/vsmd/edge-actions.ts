/** What a drive does by itself at an edge of a terminal, by its parameters `s1f` to `s6r`. */

import type { ParameterValues } from "../kit/parameters";

const ZEROING = [1, 3, 5];
const STOPPING = [2, 3, 4, 5];
/** Actions from this number on start a run, or concern the stored program. */
const FIRST_STARTING = 6;

export interface EdgeAction {
  readonly parameter: string;
  readonly terminal: string;
  /** The terminal's level after the edge. */
  readonly level: boolean;
  readonly zeroes: boolean;
  readonly stops: boolean;
  readonly mayStart: boolean;
}

/** The edge actions that are set to anything but "nothing". */
export function edgeActionsIn(actual: ParameterValues): EdgeAction[] {
  return Object.entries(actual)
    .filter(([name, action]) => /^s\d[fr]$/.test(name) && action)
    .map(([parameter, action]) => ({
      parameter,
      terminal: parameter.slice(0, -1),
      level: parameter.endsWith("r"),
      zeroes: ZEROING.includes(Number(action)),
      stops: STOPPING.includes(Number(action)),
      mayStart: Number(action) >= FIRST_STARTING,
    }));
}
