/** The points that steps name. A point that is missing may be taught later, so only one that was there counts as gone. */

import { parsePointName } from "../../../../lib/common/point-name";
import type { PointList } from "../../../../lib/machine/points/table";
import { keyOf } from "../../../../lib/common/point-name";
import { isFixed, STEP_TYPE } from "../../../step/source";
import { refreshMarks } from "../marks";
import { allNodes, type EditorNode } from "../red";
import { draftOf, type Sources } from "./draft";

/** By the id of a machine: the keys of the points that this editor has ever seen, and of those that it saw last. */
const SEEN = new Map<string, { readonly ever: ReadonlySet<string>; readonly last: ReadonlySet<string> }>();

export function notePoints(machineId: string, { points, grids }: PointList): void {
  const before = SEEN.get(machineId);
  const last = new Set([...points, ...grids].map(({ name }) => keyOf(name)));
  SEEN.set(machineId, { last, ever: new Set([...(before?.ever ?? []), ...last]) });
  if (String([...last]) !== String([...(before?.last ?? [])])) refreshMarks();
}

export function isGone({ machine }: EditorNode, point: string): boolean {
  const seen = SEEN.get(String(machine));
  return seen !== undefined && seen.ever.has(keyOf(point)) && !seen.last.has(keyOf(point));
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
  const { axes, values } = draftOf(step);
  const source = values[index]?.point;
  const isNamed =
    source !== undefined && isFixed(source) && keyOf(parsePointName(source.value) ?? "") === keyOf(point);
  return isNamed && RED.nodes.node(axes[index] ?? "")?.machine === machineId;
}
