/** The points that steps name, and what the running machines have stored. */

import { keyOf, parsePointName } from "../../../../lib/common/point-name";
import { cellOf, cornerPositions, positionAt } from "../../../../lib/machine/points/grid";
import { positionOf } from "../../../../lib/machine/points/entries";
import type { FullPointList } from "../../../../lib/machine/points/listing";
import type { PointsStamp } from "../../../commissioning/api";
import { isFixed, STEP_TYPE, type ValueSource } from "../../../step/source";
import { entryNamed, hasEntry } from "../../point-warnings";
import { get, pathOf } from "../../sidebar/server";
import { deviceName } from "../labels";
import { refreshMarks } from "../marks";
import { allNodes, type EditorNode, text } from "../red";
import { draftOf, type Sources, targetOf, targetsOf } from "./draft";
import { valueNamesIn } from "./offers";

const WATCH_MS = 2000;

/** By the id of a machine. */
const STORED = new Map<string, PointsStamp & FullPointList>();

/** Follows the points of the machines that steps go to points in, whoever changes those points. */
export function watchPoints(): void {
  const turn = async (): Promise<void> => {
    const isNeeded =
      !document.hidden &&
      allNodes().some(
        (node) => node.type === STEP_TYPE && /"(point|product|row)"/.test(JSON.stringify(node.values)),
      );
    // The sidebar says so if Node-RED does not answer.
    if (isNeeded && RED.user.hasPermission("motion.read")) await fetchChanges().catch(() => undefined);
    watchPoints();
  };
  setTimeout(() => void turn(), WATCH_MS);
}

async function fetchChanges(): Promise<void> {
  for (const machine of await get<PointsStamp[]>("point-stamps")) {
    const { id, stamp, names } = machine;
    const known = STORED.get(id);
    if (stamp === null || JSON.stringify([stamp, names]) === JSON.stringify([known?.stamp, known?.names]))
      continue;
    STORED.set(id, { ...machine, ...(await get<FullPointList>(`${pathOf("machines", id)}/points`)) });
    refreshMarks();
  }
}

/** The outermost positions of an axis's `goTo`. Throws as the runtime would. A machine with no points yet gives none. */
export function positionsOf(axis: EditorNode, name: string, cell: unknown, hasCell: boolean): number[] {
  const stored = STORED.get(String(axis.machine));
  const refuse = (problem: string): never => {
    throw new Error(text(`step.problem.${problem}`, { point: name }));
  };
  checkPoint(String(axis.machine), name);
  if (!stored || !hasEntry(stored, name)) return [];
  const [grid, list] = [entryNamed(stored.grids, name), entryNamed(stored.lists, name)];
  const places =
    list?.rows ??
    (grid?.corners ?? [name]).map((each) => entryNamed(stored.points, each) ?? refuse("noPoint"));
  const positions = places.map(
    (place) => positionOf(place, stored.names[axis.id] ?? deviceName(axis)) ?? refuse("notInPoint"),
  );
  // A cell that comes with the message may be left out.
  if (!grid && !list) return cell === undefined ? positions : refuse("noGrid");
  if (!hasCell) refuse("noCell");
  if (!grid) return positions;
  return typeof cell === "number"
    ? [positionAt(cellOf(grid, cell), grid, positions)]
    : cornerPositions(grid, positions);
}

/** Throws if a machine that has points lacks this one, in all its products. */
export function checkPoint(machineId: string, point: string): void {
  const { points = [], grids = [], lists = [], productNames = [] } = STORED.get(machineId) ?? {};
  const names = [...[...points, ...grids, ...lists].map(({ name }) => name), ...productNames];
  if (names.length > 0 && !names.some((name) => keyOf(name) === keyOf(point)))
    throw new Error(text("step.problem.noPoint", { point }));
}

/** Throws if a machine has products or lists with values, and none has the value that a source names. */
export function checkValueName(machineId: string, { type, value }: ValueSource): void {
  const stored = STORED.get(machineId);
  const names = stored && (type === "product" || type === "row") ? valueNamesIn(stored)[type] : [];
  if (names.length > 0 && !names.includes(value))
    throw new Error(text(`step.problem.no.${type}`, { name: value }));
}

export function stepsUsing(machineId: string, point: string): EditorNode[] {
  return allNodes().filter(
    (node) =>
      node.type === STEP_TYPE && draftOf(node).values.some((_, index) => uses(node, index, machineId, point)),
  );
}

/** The values of a step, with another name for a point. */
export function withPoint(step: EditorNode, machineId: string, point: string, to: string): Sources[] {
  return draftOf(step).values.map((sources, index) =>
    uses(step, index, machineId, point) ? { ...sources, point: { type: "str", value: to } } : sources,
  );
}

function uses(step: EditorNode, index: number, machineId: string, point: string): boolean {
  const draft = draftOf(step);
  const source = draft.values[index]?.point;
  const isNamed =
    source !== undefined && isFixed(source) && keyOf(parsePointName(source.value) ?? "") === keyOf(point);
  return isNamed && targetOf(targetsOf(draft)[index] ?? "")?.machine === machineId;
}
