import { lacksOf } from "../../../../lib/axis/commands/table";
import type { CommandTable } from "../../../../lib/common/arguments";
import { parseBoolean, parseNumber } from "../../../../lib/common/numbers";
import { MACHINE_COMMANDS } from "../../../../lib/machine/commands";
import { MACHINE_TYPE } from "../../../machine/settings";
import { isVariable } from "../../../settings/field";
import type { Units } from "../../../step/label";
import { STOPS, type ValueSource } from "../../../step/source";
import { capabilitiesOf, unitsOfNode } from "../drives";
import { configLabel } from "../labels";
import { type EditorNode, type NodeType, typeOf } from "../red";

export type Sources = Record<string, ValueSource>;

/** The settings of a step, as they are stored or as its dialog has them. */
export interface Draft {
  readonly command: string;
  readonly allAxes: boolean;
  readonly axes: readonly string[];
  /** The id of the machine, which counts only while there are no axes. */
  readonly machine: string;
  readonly values: readonly Sources[];
}

export function draftOf(node: EditorNode): Draft {
  return {
    command: typeof node.command === "string" ? node.command : "",
    allAxes: parseBoolean(node.allAxes) ?? false,
    axes: Array.isArray(node.axes) ? (node.axes as string[]) : [],
    machine: typeof node.machine === "string" ? node.machine : "",
    values: Array.isArray(node.values) ? (node.values as Sources[]) : [],
  };
}

/** Undefined for a node that is no device node, or is gone. */
export function commandsOf(node: EditorNode | null | undefined): CommandTable | undefined {
  const commands = typeOf(node?.type)?.commands;
  const lacked = node ? lacksFor(node) : {};
  return commands && Object.fromEntries(Object.entries(commands).filter(([name]) => !(name in lacked)));
}

/** The ids of what a step sends its command to, in the order of its values: its axes, or else its machine. */
export function targetsOf({ axes, machine }: Pick<Draft, "axes" | "machine">): readonly string[] {
  return axes.length > 0 || !machine ? axes : [machine];
}

/** Gives a machine as if it were one of its own nodes, so that it has the machine's inputs and points. */
export function targetOf(id: string): EditorNode | undefined {
  const node = RED.nodes.node(id) ?? undefined;
  return node?.type === MACHINE_TYPE
    ? { ...node, name: configLabel(node, typeOf(node.type) as NodeType), machine: id }
    : node;
}

/** The commands that a step can send to an axis or a machine. */
export function tableOf(id: string): CommandTable | undefined {
  const node = RED.nodes.node(id);
  return node?.type === MACHINE_TYPE ? MACHINE_COMMANDS : commandsOf(node);
}

export function lacksFor(node: EditorNode): ReturnType<typeof lacksOf> {
  return lacksOf(capabilitiesOf(node) ?? { lacks: {} }, {
    homeInput: Boolean(node.homeInput),
    machine: Boolean(node.machine),
  });
}

export function isForAll({ command, allAxes }: Draft): boolean {
  return allAxes && STOPS.includes(command);
}

export function commandsFor(targets: readonly string[]): string[] {
  const tables = targets.map(tableOf).filter((table) => table !== undefined);
  const [first] = tables;
  return first ? Object.keys(first).filter((name) => tables.every((table) => name in table)) : STOPS;
}

export function isNumber(value: string): boolean {
  return parseNumber(value) !== undefined || isVariable(value);
}

/** Undefined for a machine, whose axes may have different units. */
export function ownUnitsOf(node: EditorNode): Units | undefined {
  return node.type === MACHINE_TYPE ? undefined : unitsOfNode(node);
}
