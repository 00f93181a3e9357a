/** Finds the permits that can never hold, or that would keep a machine from homing. */

import { type Condition, isWithin, parseCondition, spanAt } from "../../../lib/axis/permit/condition";
import { parseInputName } from "../../../lib/common/input-name";
import { findName } from "../../../lib/common/names";
import { parseNumber } from "../../../lib/common/numbers";
import { permitOf } from "../../axis/settings";
import { entriesIn, isVariable } from "../../settings/field";
import { deviceName } from "./labels";
import { hasHiddenMembers, otherAxesOf, problemWithInput } from "./machine";
import { type EditorNode, text } from "./red";
import { lacksFor } from "./step/draft";

type PositionCondition = Condition & { readonly axis: string };

/** Throws as the runtime would. */
export function problemWithPermit(node: EditorNode, texts: readonly string[]): string | undefined {
  if (texts.some((each) => each.endsWith("?"))) return text("permit.problem.bound");
  const isInMachine = Boolean(RED.nodes.node(String(node.machine))) || isVariable(node.machine);
  const conditions = permitOf(texts, deviceName(node), isInMachine);
  for (const condition of conditions) {
    const rival = conditions.find((other) => contradict(condition, other));
    if (rival) return text("permit.problem.contradicts", { a: condition.text, b: rival.text });
    const problem =
      condition.axis === undefined
        ? problemWithInput(condition.input, node)
        : problemWithAxis(node, condition);
    if (problem) return problem;
  }
  return undefined;
}

function contradict(a: Condition, b: Condition): boolean {
  if (a.axis !== undefined)
    return b.axis !== undefined && Boolean(findName([a.axis], b.axis)) && a.high < b.low;
  const [one, other] = [parseInputName(a.input), parseInputName(b.input ?? "")];
  return Boolean(findName([one.name], other.name)) && one.isInverted !== other.isInverted;
}

function problemWithAxis(node: EditorNode, condition: PositionCondition): string | undefined {
  const other = named(otherAxesOf(node), condition.axis);
  const say = (key: string): string =>
    text(`permit.problem.${key}`, { name: condition.axis, condition: condition.text });
  if (!other) return hasHiddenMembers(node.machine) ? undefined : say("noAxis");
  const breaks = (position: number | undefined): boolean =>
    position !== undefined && !isWithin(spanAt(position), condition);
  const [min = -Infinity, max = Infinity] = [parseNumber(other.min), parseNumber(other.max)];
  if (condition.high < min || condition.low > max) return say("outside");
  if (breaks(parseNumber(other.clearance))) return say("clearance");
  // An axis that cannot home is given its zero by hand, before the machine homes.
  if (!(homeOrderOf(node) > 0) || "home" in lacksFor(node) || "home" in lacksFor(other)) return undefined;
  if (waitsFor(other, node, otherAxesOf(node))) return say("mutual");
  if (homeOrderOf(other) === 0 || homeOrderOf(other) > homeOrderOf(node)) return say("order");
  return breaks(parseNumber(other.homePosition ?? 0)) ? say("homePosition") : undefined;
}

/** Whether the permit of `axis` names `goal`, directly or by way of the axes in `between`. */
function waitsFor(axis: EditorNode, goal: EditorNode, between: readonly EditorNode[]): boolean {
  const rest = between.filter((each) => each !== axis);
  return entriesIn(axis.permit).some((entry) => {
    const next = named([goal, ...rest], parseCondition(entry)?.axis);
    return next === goal || (next !== undefined && waitsFor(next, goal, rest));
  });
}

function named(axes: readonly EditorNode[], name: string | undefined): EditorNode | undefined {
  return axes.find((axis) => findName([deviceName(axis)], name));
}

/** NaN for a variable. */
function homeOrderOf({ homeOrder = 1 }: EditorNode): number {
  return parseNumber(homeOrder) ?? NaN;
}
