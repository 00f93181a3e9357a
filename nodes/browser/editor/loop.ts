import { STEP_TYPE } from "../../step/source";
import { type EditorNode, isOn, text } from "./red";

/** Why a message of a cycle would never come back to it. */
export function problemWithLoop(cycle: EditorNode): string | undefined {
  const [run = [], prepare = []] = [0, 1].map((output) => targetsOf(cycle, output));
  if (!leadsTo(cycle, run)) return text("problem.openLoop");
  return prepare.length === 0 || leadsTo(cycle, prepare) ? undefined : text("problem.openPrepare");
}

function targetsOf(node: EditorNode, output?: number): EditorNode[] {
  return RED.nodes
    .getNodeLinks(node.id, 0)
    .flatMap(({ sourcePort, target }) => (output === undefined || sourcePort === output ? target : []));
}

/** Where a message may go from a subflow's output, or by a link that returns, cannot be told here. */
function leadsTo(cycle: EditorNode, first: readonly EditorNode[]): boolean {
  const reached = new Set(first);
  for (const node of reached) {
    if (node.id === cycle.id || node.type === "subflow" || node.mode === "return") return true;
    const links = node.type === "link out" && Array.isArray(node.links) ? (node.links as string[]) : [];
    // A part that goes well leaves a step by its first output, or by the second at the end of a list.
    const next = [
      ...targetsOf(node, node.type === STEP_TYPE && node.command !== "goTo" ? 0 : undefined),
      ...links.flatMap((id) => RED.nodes.node(id) ?? []),
    ];
    if (isOn(node)) for (const each of next) reached.add(each);
  }
  return false;
}
