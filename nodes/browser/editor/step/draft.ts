import { lacksOf } from "../../../../lib/axis/commands/table";
import type { Argument, CommandTable } from "../../../../lib/common/arguments";
import { parseBoolean, parseNumber } from "../../../../lib/common/numbers";
import { isVariable } from "../../../settings/field";
import { STOPS, type ValueSource } from "../../../step/source";
import { type EditorNode, typeOf } from "../red";

export type Sources = Record<string, ValueSource>;

/** The settings of a step, as they are stored or as its dialog has them. */
export interface Draft {
  readonly command: string;
  readonly allAxes: boolean;
  readonly axes: readonly string[];
  readonly values: readonly Sources[];
}

export function draftOf(node: EditorNode): Draft {
  return {
    command: typeof node.command === "string" ? node.command : "",
    allAxes: parseBoolean(node.allAxes) ?? false,
    axes: Array.isArray(node.axes) ? (node.axes as string[]) : [],
    values: Array.isArray(node.values) ? (node.values as Sources[]) : [],
  };
}

/** Undefined for a node that is no device node, or is gone. */
export function commandsOf(node: EditorNode | null | undefined): CommandTable | undefined {
  const commands = typeOf(node?.type)?.commands;
  const lacked = node ? lacksFor(node) : {};
  return commands && Object.fromEntries(Object.entries(commands).filter(([name]) => !(name in lacked)));
}

export function lacksFor({ type, homeInput, machine }: EditorNode): ReturnType<typeof lacksOf> {
  return lacksOf(
    { lacks: typeOf(type)?.lacks ?? {} },
    { homeInput: Boolean(homeInput), machine: Boolean(machine) },
  );
}

export function isForAll({ command, allAxes }: Draft): boolean {
  return allAxes && STOPS.includes(command);
}

export function commandsFor(axes: readonly string[]): string[] {
  const tables = axes.map((id) => commandsOf(RED.nodes.node(id))).filter((table) => table !== undefined);
  const [first] = tables;
  return first ? Object.keys(first).filter((name) => tables.every((table) => name in table)) : STOPS;
}

export function isNumber(value: string): boolean {
  return parseNumber(value) !== undefined || isVariable(value);
}

export function unitOf({ measure, unit = "" }: Argument, axis: EditorNode): string {
  const own = typeof axis.unit === "string" && axis.unit ? axis.unit : "steps";
  if (measure === "position" || measure === "distance") return own;
  if (measure === "ramp") return `${own}/s²`;
  return measure === "speed" ? `${own}/s` : unit;
}
