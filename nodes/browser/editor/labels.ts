/** How nodes are named, so that two of a kind can be told apart. */

import { Form } from "./form";
import { type EditorNode, type NodeType, text, typeOf } from "./red";

/** A device without a name is known by its address, as in the runtime. */
export function deviceName({ name, type, group, address, link }: Omit<EditorNode, "id" | "_">): string {
  if (typeof name === "string" && name.trim()) return name.trim();
  const place =
    link === "rs232" ? ["RS232"] : [group, address].filter((part) => part !== undefined && part !== "");
  return `${String(type).replace(/^motion-/, "")} ${place.map(String).join(".")}`.trim();
}

export function axisName(id: string): string {
  const node = RED.nodes.node(id);
  return node ? deviceName(node) : text("step.deleted");
}

/** The name of a node's tab or subflow. Empty for a config node of all flows. */
export function flowName({ z = "" }: Pick<EditorNode, "z">): string {
  return RED.nodes.workspace(z)?.label ?? RED.nodes.subflow(z)?.name ?? "";
}

/** The port, server or interface of a bus. */
export function placeOf(bus: EditorNode): string {
  const type = typeOf(bus.type);
  const setting = (name: string): string => (type ? settingOf(bus, type, name) : "");
  return (
    setting("path") || [setting("host"), setting("tcpPort")].filter(Boolean).join(":") || setting("interface")
  );
}

/** If several nodes would have the same label, the later nodes are numbered. */
export function configLabel(node: EditorNode, type: NodeType): string {
  const plain = (each: EditorNode): string =>
    settingOf(each, type, "name") || placeOf(each) || settingOf(each, type, "transport") || type.type;
  const twins: string[] = [];
  RED.nodes.eachConfig((each) => {
    if (each.type === node.type && plain(each) === plain(node)) twins.push(each.id);
  });
  const index = twins.indexOf(node.id);
  return index > 0 ? `${plain(node)} (${index + 1})` : plain(node);
}

function settingOf(node: EditorNode, type: NodeType, name: string): string {
  const field = type.fields[name];
  const value = node[name] ?? field?.default;
  const counts = field !== undefined && new Form(node, type).counts(field) !== false;
  return counts && (typeof value === "string" || typeof value === "number") ? String(value) : "";
}
