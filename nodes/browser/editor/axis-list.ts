import { axisName, deviceName, flowName } from "./labels";
import { hint } from "./parts";
import { allNodes, type EditorNode } from "./red";
import { commandsOf } from "./step/draft";

/** Fills a list with the device nodes that a node can name. `onChange` gets the ids in the order they were ticked. */
export function listAxes(
  list: JQuery,
  owner: EditorNode,
  stored: readonly string[],
  onChange: (ids: string[]) => void,
): void {
  // A node inside another subflow exists once for each instance, so it cannot be named.
  const devices = allNodes().filter(
    (node) => commandsOf(node) && (node.z === owner.z || RED.nodes.workspace(node.z ?? "")),
  );
  devices.sort(
    (a, b) =>
      Number(b.z === owner.z) - Number(a.z === owner.z) || axisName(a.id).localeCompare(axisName(b.id)),
  );

  let ticked = [...stored];
  for (const id of new Set([...stored, ...devices.map((node) => node.id)])) {
    const node = RED.nodes.node(id);
    const flow = node && node.z !== owner.z ? flowName(node) : undefined;
    const box = $('<input type="checkbox">').val(id).prop("checked", stored.includes(id));
    box.on("change", () => {
      ticked = box.is(":checked") ? [...ticked, id] : ticked.filter((each) => each !== id);
      onChange(ticked);
    });
    const details = [node?.name && deviceName({ ...node, name: "" }), flow].filter(Boolean).join(", ");
    $("<label>")
      .append(box, $("<span>").text(axisName(id)), $("<small>").text(details))
      .appendTo(list);
  }
  if (list.is(":empty")) list.append(hint("step.noDevices"));
}
