import { MACHINE_TYPE } from "../../machine/settings";
import { STEP_TYPE } from "../../step/source";
import { allNodes, typeOf } from "./red";

let timer: ReturnType<typeof setTimeout> | undefined;

/** Checks all nodes of this package anew, and redraws their labels and error marks. */
export function refreshMarks(): void {
  clearTimeout(timer);
  timer = setTimeout(() => {
    const nodes = allNodes();
    // A node is marked for its machine's errors too, so the machines come first.
    RED.nodes.eachConfig((node) => {
      if (node.type === MACHINE_TYPE) nodes.unshift(node);
    });
    for (const node of nodes.filter(({ type }) => type === STEP_TYPE || typeOf(type))) {
      RED.editor.validateNode(node);
      Object.assign(node, { dirty: true, resize: true });
    }
    RED.view.redraw(false);
  });
}

/** A change to one node may break or mend any other. */
export function watchMarks(): void {
  for (const event of [
    "nodes:add",
    "nodes:remove",
    "nodes:change",
    "flows:change",
    "links:add",
    "links:remove",
  ])
    RED.events.on(event, refreshMarks);
}
