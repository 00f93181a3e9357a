/** What the flows in the editor have of a machine, deployed or not. */

import type { Values } from "../../../lib/common/arguments";
import { parseInputName } from "../../../lib/common/input-name";
import { findName } from "../../../lib/common/names";
import { parseBoolean } from "../../../lib/common/numbers";
import { OUTPUT_VALUE } from "../../../lib/common/output-value";
import { INPUT_TYPE, OUTPUT_TYPE } from "../../machine/settings";
import { IO_TYPE } from "../../modbus-io/settings";
import { entriesIn, isBlank, isVariable, rowsIn } from "../../settings/field";
import { STEP_TYPE } from "../../step/source";
import { capabilitiesOf } from "./drives";
import { axisName, deviceName, flowName } from "./labels";
import type { Offer } from "./list-picker";
import { hint } from "./parts";
import { allNodes, type EditorNode, isOn, text } from "./red";
import { commandsOf } from "./step/draft";

let unsaved: EditorNode | undefined;

/** A machine is edited from the dialog of one of its nodes. That node's inputs count although it is not saved yet. */
export function noteUnsaved(draft: EditorNode | undefined): void {
  unsaved = draft;
}

function axesOf(machineId: string): EditorNode[] {
  return allNodes().filter((node) => node.machine === machineId && commandsOf(node));
}

/** The other axes that run in the machine of this one. */
export function otherAxesOf({ id, machine }: EditorNode): EditorNode[] {
  return RED.nodes.node(String(machine))
    ? axesOf(String(machine)).filter((axis) => axis.id !== id && isOn(axis))
    : [];
}

function membersOf(machineId: string): EditorNode[] {
  const saved = allNodes().filter(
    (node) => node.machine === machineId && node.id !== unsaved?.id && isOn(node),
  );
  return [...saved, ...(unsaved ? [unsaved] : [])];
}

/** An output as its node's settings describe it. */
export interface KnownOutput {
  readonly name: string;
  /** Null for an output that is not guarded. */
  readonly safe: unknown;
  /** The row of a Modbus value. */
  readonly row?: Readonly<Record<string, unknown>>;
}

/** The outputs that a node gives its machine. */
export function outputsFrom(node: EditorNode): KnownOutput[] {
  const safeOf = (safe: unknown): unknown => (isBlank(safe) ? null : (OUTPUT_VALUE.parse(safe) ?? safe));
  if (node.type === OUTPUT_TYPE)
    return plainNames([node.output]).map((name) => ({ name, safe: safeOf(node.safe) }));
  const rows = rowsIn(node.type === IO_TYPE ? node.values : undefined) ?? [];
  const guarded = entriesIn(node.offOnLock);
  return [
    ...rows
      .filter(
        ({ name, table }) => typeof name === "string" && name.trim() && findName(["coil", "holding"], table),
      )
      .map((row) => ({ name: String(row.name).trim(), safe: safeOf(row.safe), row })),
    ...Object.keys(capabilitiesOf(node)?.outputs ?? {}).map((name) => ({
      name: `${deviceName(node)}.${name}`,
      safe: findName(guarded, name) ? 0 : null,
    })),
  ];
}

/** A machine's own outputs, and then the terminals of its axes. */
export function outputsOf(machineId: string): KnownOutput[] {
  const isAxis = (node: EditorNode): number => Number(commandsOf(node) !== undefined);
  return membersOf(machineId)
    .sort((a, b) => isAxis(a) - isAxis(b))
    .flatMap(outputsFrom);
}

/** Gives the output of that name. Throws if there is none or more than one, unless a variable may hide it. */
export function findOutput(name: string, machineId: string): KnownOutput | undefined {
  const [first, rival] = outputsOf(machineId).filter((each) => findName([each.name], name));
  if (rival) throw new Error(text("problem.twoOutputs", { name }));
  if (first ?? (isVariable(name) || hasHiddenMembers(machineId))) return first;
  throw new Error(text("problem.noOutput", { name }));
}

/** Whether a variable may give the machine inputs or outputs that cannot be seen here. */
export function hasHiddenMembers(machineId: unknown): boolean {
  return allNodes().some((node) => {
    const { machine, name, input, output, bus, values, switches, profile } = node;
    const mayBelong = isVariable(machine) || (Boolean(machineId) && machine === machineId);
    const tables = node.type === STEP_TYPE ? "" : JSON.stringify([values, switches]);
    return mayBelong && [machine, name, input, output, bus, profile, tables].some(isVariable);
  });
}

/** A machine's own inputs, and the terminals of those of its axes that have a name. */
export function inputsOf(machineId: string): Offer[] {
  const own = membersOf(machineId).flatMap((node) =>
    namesFrom(node).map((name) => ({ name, origin: node.type })),
  );
  const terminals = axesOf(machineId)
    .filter(isOn)
    .flatMap((axis) => {
      const choices = axis.name ? capabilitiesOf(axis)?.terminals : undefined;
      return (choices ?? []).map((terminal) => ({
        name: `${axis.name ?? ""}.${terminal}`,
        origin: axis.type,
      }));
    });
  return [...own.sort((a, b) => a.name.localeCompare(b.name)), ...terminals];
}

/** What an axis can name: its terminals, and the inputs of its machine. Each is followed by its inverse. */
export function inputsFor(axis: Values & Pick<EditorNode, "type" | "name">): string[] {
  const { name, machine } = axis;
  const others = typeof machine === "string" && machine ? inputsOf(machine).map((offer) => offer.name) : [];
  const names = [
    ...(capabilitiesOf(axis)?.terminals ?? []),
    ...others.filter((each) => !each.startsWith(`${name ?? ""}.`)),
  ];
  return names.flatMap((each) => [each, `!${each}`]);
}

/** What is wrong with the name of an input that an axis or a machine uses, if that can be told before a deploy. */
export function problemWithInput(given: string, user: Parameters<typeof inputsFor>[0]): string | undefined {
  const { name } = parseInputName(given);
  const terminals = allNodes()
    .filter((node) => node.machine === user.machine && isOn(node))
    .flatMap((node) => (capabilitiesOf(node)?.terminals ?? []).map((each) => `${deviceName(node)}.${each}`));
  const own = inputsFor(user).flatMap((each) => [each, `${user.name ?? ""}.${each}`]);
  const isKnown =
    isVariable(name) ||
    findName([...own, ...terminals], name) !== undefined ||
    hasHiddenMembers(user.machine);
  return isKnown ? undefined : text("problem.noInput", { name });
}

/** Also true if a variable names the connection. */
export function isSimulated({ bus }: Partial<EditorNode>): boolean {
  const transport = RED.nodes.node(String(bus))?.transport;
  return transport === "simulated" || isVariable(transport);
}

/** The inputs that a node gives its machine, terminals apart. */
export function namesFrom(node: EditorNode): string[] {
  if (node.type === INPUT_TYPE) return plainNames([node.input]);
  const levels = rowsIn(node.type === IO_TYPE ? node.values : undefined)?.filter(
    ({ table, type, writeOnly }) =>
      !parseBoolean(writeOnly) && (findName(["coil", "discrete"], table) ?? findName(["bit"], type)),
  );
  const names = plainNames([
    ...(levels ?? []).map(({ name }) => name),
    ...(isSimulated(node) ? (rowsIn(node.switches) ?? []) : []).map(({ input }) => input),
  ]);
  return names.filter((name) => !findName(capabilitiesOf(node)?.terminals ?? [], name));
}

function plainNames(names: readonly unknown[]): string[] {
  return names.flatMap((name) => (typeof name === "string" ? parseInputName(name).name || [] : []));
}

export function addAxisList(form: JQuery, machineId: string): void {
  const list = $('<div class="motion-axes" id="motion-machine-axes">');
  for (const { id, type, z } of axesOf(machineId)) {
    const details = [type, flowName({ z })].filter(Boolean).join(", ");
    $("<label>")
      .append($("<span>").text(axisName(id)), $("<small>").text(details))
      .appendTo(list);
  }
  if (list.is(":empty")) list.append(hint("machine.noAxes"));
  $('<div class="form-row motion-tall">')
    .append($("<label>").text(text("step.axes")), list)
    .appendTo(form);
  $('<div class="form-tips">').text(text("machine.safety")).appendTo(form);
}
