import type { FoundDrive } from "../../commissioning/api";
import { readField, type Value } from "../../settings/field";
import { initialSetting } from "../editor/form";
import { allNodes, text, typeOf } from "../editor/red";

const LEFT = 180;
const ROW = 80;

/** Whether the flows in the editor have a node for a found drive, deployed or not. */
export function hasNode(type: string, busId: string, { settings }: FoundDrive): boolean {
  const fields = Object.entries(typeOf(type)?.fields ?? {}).filter(([name]) => name in settings);
  return allNodes().some(
    (node) =>
      node.type === type &&
      node.bus === busId &&
      fields.every(([name, field]) => readField(field, node[name]) === settings[name]),
  );
}

/** Puts a node for a drive below the others of the flow, as one step of the undo history. Gives what to tell the user. */
export function addNode(type: string, busId: string, { address, settings, baudRate }: FoundDrive): string {
  const bus = RED.nodes.node(busId);
  const z = bus?.z ? bus.z : RED.workspaces.active();
  if (!bus || !z || RED.workspaces.isLocked(z)) throw new Error(text("sidebar.cannotAdd"));
  const dirty = RED.nodes.dirty();
  const events: object[] = [];
  if (baudRate !== undefined && String(baudRate) !== String(bus.baudRate)) {
    if (allNodes().some((node) => node.bus === busId))
      throw new Error(text("sidebar.otherBaudRate", { baudRate }));
    events.push({ t: "edit", node: bus, changes: { baudRate: bus.baudRate }, changed: bus.changed, dirty });
    Object.assign(bus, { baudRate: String(baudRate), changed: true });
  }

  const lowest = Math.max(0, ...allNodes().map((node) => (node.z === z ? Number(node.y) : 0)));
  const stored = Object.entries(typeOf(type)?.fields ?? {}).map(([name, field]) => [
    name,
    initialSetting(field, settings[name] as Value | undefined),
  ]);
  const id = RED.nodes.id();
  RED.nodes.import(
    [
      {
        ...Object.fromEntries(stored),
        id,
        type,
        z,
        version: MOTION.version,
        name: `${type} ${address}`,
        bus: busId,
        x: LEFT,
        y: lowest + ROW,
        wires: [],
      },
    ],
    {
      markChanged: true,
    },
  );
  RED.history.push({ t: "multi", events: [...events, { t: "add", nodes: [id], dirty }], dirty });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
  RED.view.reveal(id);
  return text(events.length > 0 ? "sidebar.addedAt" : "sidebar.added", { baudRate });
}
