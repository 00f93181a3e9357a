/** The changes that the sidebar makes to the flows in the editor. Each is one step of the undo history. */

import type { Values } from "../../../lib/common/arguments";
import { AXIS_FIELDS } from "../../axis/settings";
import type { AxisSummary, FoundDrive } from "../../commissioning/api";
import { isVariable, readField, type Value } from "../../settings/field";
import { initialSetting } from "../editor/form";
import { allNodes, type EditorNode, text, typeOf } from "../editor/red";
import { stepsUsing, withPoint } from "../editor/step/points";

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

/** Puts a node for a drive below the others of the flow. Gives what to tell the user. */
export function addNode(type: string, busId: string, { address, settings, baudRate }: FoundDrive): string {
  const bus = RED.nodes.node(busId);
  const z = bus?.z ? bus.z : RED.workspaces.active();
  if (!bus || !z || RED.workspaces.isLocked(z)) throw new Error(text("sidebar.cannotAdd"));
  const changesRate = baudRate !== undefined && String(baudRate) !== String(bus.baudRate);
  if (changesRate && allNodes().some((node) => node.bus === busId))
    throw new Error(text("sidebar.otherBaudRate", { baudRate }));

  const id = RED.nodes.id();
  const y = ROW + Math.max(0, ...allNodes().map((node) => (node.z === z ? Number(node.y) : 0)));
  change(() => [
    ...(changesRate ? [edit(bus, { baudRate: String(baudRate) })] : []),
    add({ ...storedFor(type, settings), id, type, z, name: `${type} ${address}`, bus: busId, x: LEFT, y }),
  ]);
  RED.view.reveal(id);
  return text(changesRate ? "sidebar.addedAt" : "sidebar.added", { baudRate });
}

/** Gives the node of a silent axis the address, the baud rate and the kind of a drive that was found. */
export function useDrive(axis: AxisSummary, { type = axis.type, settings, baudRate }: FoundDrive): void {
  const [node, bus] = [RED.nodes.node(axis.id), RED.nodes.node(axis.bus)];
  const isVaried = [...Object.keys(settings).map((name) => node?.[name]), baudRate && bus?.baudRate].some(
    isVariable,
  );
  const isStuck = type !== node?.type && Boolean(node?.g);
  if (!node || !bus || isVaried || isStuck || RED.workspaces.isLocked(node.z ?? ""))
    throw new Error(text("sidebar.search.byHand"));

  const stored = storedFor(type, settings);
  const place = Object.fromEntries(
    Object.entries(stored).filter(([name]) => name in settings || name === "link"),
  );
  change(() => [
    ...(baudRate === undefined ? [] : [edit(bus, { baudRate: String(baudRate) })]),
    ...(type === node.type ? [edit(node, place)] : replace(node, type, stored)),
  ]);
}

/** Gives the steps that name a point its new name. */
export function renameInSteps(machineId: string, name: string, to: string): void {
  const edits = (): object[] =>
    stepsUsing(machineId, name).map((step) => edit(step, { values: withPoint(step, machineId, name, to) }));
  if (stepsUsing(machineId, name).length > 0) change(edits);
}

function storedFor(type: string, settings: Values): Record<string, unknown> {
  const fields = Object.entries(typeOf(type)?.fields ?? {});
  return Object.fromEntries(
    fields.map(([name, field]) => [name, initialSetting(field, settings[name] as Value | undefined)]),
  );
}

/** `make` does the edits, and gives their events for the history. */
function change(make: () => object[]): void {
  const dirty = RED.nodes.dirty();
  RED.history.push({ t: "multi", events: make().map((event) => ({ ...event, dirty })), dirty });
  RED.nodes.dirty(true);
  RED.view.redraw(true);
}

function edit(node: EditorNode, settings: Values): object {
  const changes = Object.fromEntries(Object.keys(settings).map((name) => [name, node[name]]));
  const event = { t: "edit", node, changes, changed: node.changed };
  Object.assign(node, settings, { changed: true, dirty: true, resize: true });
  RED.editor.validateNode(node);
  RED.events.emit("nodes:change", node);
  return event;
}

function add(node: { readonly id: string } & Values): object {
  RED.nodes.import([{ ...node, version: MOTION.version, wires: [] }], { markChanged: true, reimport: true });
  return { t: "add", nodes: [node.id] };
}

/** The new node keeps the id, the wires and the settings that all axes have, so that steps and panels go on using it. */
function replace(node: EditorNode, type: string, stored: Values): object[] {
  const { id, z, x, y, name, bus } = node;
  const common = Object.fromEntries(
    Object.keys(AXIS_FIELDS).flatMap((each) => (node[each] === undefined ? [] : [[each, node[each]]])),
  );
  const { links } = RED.nodes.remove(id);
  // The canvas would keep the old shape for the same id.
  RED.view.redraw(true, true);
  const added = add({ ...stored, ...common, id, type, z, x, y, name, bus });
  const renewed = (end: EditorNode): EditorNode | null | undefined => RED.nodes.node(end.id);
  const newLinks = links.map((link) => ({
    ...link,
    source: renewed(link.source),
    target: renewed(link.target),
  }));
  for (const link of newLinks) RED.nodes.addLink(link);
  return [
    { t: "delete", nodes: [node], links },
    { ...added, links: newLinks },
  ];
}
