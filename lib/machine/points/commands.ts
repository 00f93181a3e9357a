/** The commands of a machine that concern only its table of points. */

import type { Axis } from "../../axis/axis";
import { MOVE_TO } from "../../axis/commands/table";
import { type CommandTable, data, optional, point, type ValuesOf, whole } from "../../common/arguments";
import { invalid } from "../../common/errors";
import { isRecord, quote } from "../../common/names";
import { parseNumber } from "../../common/numbers";
import { keyOf, parsePointName, POINT_NAME_RULE } from "../../common/point-name";
import { t } from "../../common/text";
import { parseCorners } from "./format";
import type { Points } from "./points";
import { MAX_POINTS, type Point, type PointTable } from "./table";

/** This leaves room for the axes of any machine. */
const MAX_ENTRIES = 100 * MAX_POINTS;

export const POINT_COMMANDS = {
  getPoints: { role: "read", arguments: {} },
  setPoints: {
    role: "setting",
    main: "points",
    maxEntries: MAX_ENTRIES,
    arguments: {
      points: data(t`an object of points, each with positions by axis`, (value) =>
        isRecord(value) ? value : undefined,
      ),
    },
  },
  deletePoint: { role: "setting", main: "point", arguments: { point: point() } },
  renamePoint: { role: "setting", arguments: { point: point(), to: point() } },
  getGrids: { role: "read", arguments: {} },
  setGrid: {
    role: "setting",
    main: "point",
    arguments: {
      point: point(),
      corners: data(t`the names of three points`, parseCorners),
      columns: whole(1, MAX_POINTS),
      rows: whole(1, MAX_POINTS),
      direction: MOVE_TO.direction,
    },
  },
  resetGrid: { main: "point", arguments: { point: point(), cell: optional(whole(1, MAX_POINTS ** 2)) } },
} as const satisfies CommandTable;

type Table = typeof POINT_COMMANDS;

interface Answer {
  readonly payload?: unknown;
}

interface MachineWithPoints {
  readonly points: Points;
  readonly axes: readonly Axis[];
  readonly axisNames: string[];
}

export function pointHandlers(machine: MachineWithPoints): {
  readonly [Name in keyof Table]: (values: ValuesOf<Table[Name]>) => Promise<Answer>;
} {
  const { points } = machine;
  const { store } = points;
  const settled = (): Promise<PointTable> => points.settled().then(() => store.table);
  const saved = (): Answer => ({});
  return {
    getPoints: async () => ({
      payload: Object.fromEntries(
        (await settled()).points.map(({ name, positions }) => [name, { ...positions }]),
      ),
    }),
    setPoints: (values) =>
      store
        .edit((table) => table.setPoints(readPoints(values.points, table.axesWith(machine.axisNames))))
        .then(saved),
    deletePoint: (values) => points.delete(values.point).then(saved),
    renamePoint: (values) =>
      points
        .rename(values.point, values.to, () =>
          machine.axes.some(({ isUnderWay, queue }) => isUnderWay || queue.hasMotions),
        )
        .then(saved),
    getGrids: async () => ({
      payload: Object.fromEntries(
        await settled().then(() =>
          points.list.grids.map(({ name, ...grid }) => [name, structuredClone(grid)] as const),
        ),
      ),
    }),
    setGrid: ({ point: name, corners, columns, rows, direction }) =>
      points.setGrid({ name, corners, columns, rows, ...(direction && { direction }) }).then(saved),
    resetGrid: (values) => points.reset(values.point, values.cell ?? 1).then(saved),
  };
}

function readPoints(given: Readonly<Record<string, unknown>>, axes: readonly string[]): Point[] {
  const points = new Map<string, Point>();
  for (const [text, positions] of Object.entries(given)) {
    const name = parsePointName(text);
    if (name === undefined) throw invalid(t`A point must have ${POINT_NAME_RULE}, not ${quote(text)}.`);
    if (points.has(keyOf(name))) throw invalid(t`The point ${quote(name)} was given twice.`);
    points.set(keyOf(name), { name, positions: readPositions(name, positions, axes) });
  }
  return [...points.values()];
}

function readPositions(name: string, given: unknown, axes: readonly string[]): Point["positions"] {
  const what = t`The point ${quote(name)}`;
  const positions = new Map<string, number>();
  for (const [text, value] of Object.entries(isRecord(given) ? given : {})) {
    const axis = axes.find((each) => keyOf(each) === keyOf(text.trim()));
    const position = parseNumber(value);
    if (axis === undefined)
      throw invalid(
        t`${what} names the axis ${quote(text)}, but the machine has ${axes.join(", ") || t`none`}.`,
      );
    if (position === undefined)
      throw invalid(t`${what} must have a number for "${axis}", not ${quote(value)}.`);
    if (positions.has(axis)) throw invalid(t`${what} has "${axis}" twice.`);
    positions.set(axis, position);
  }
  if (positions.size === 0)
    throw invalid(t`${what} needs a position for at least one axis, by the name of the axis.`);
  return Object.fromEntries(positions);
}
