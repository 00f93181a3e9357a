import { lacksOf } from "../../../lib/axis/commands/table";
import type { CommandTable } from "../../../lib/common/arguments";
import { parseBoolean, parseNumber } from "../../../lib/common/numbers";
import { isVariable } from "../../settings/field";
import { isBlank, type Source, STOPS } from "../../step/source";
import { type EditorNode, text, typeOf } from "../red";

export type Sources = Record<string, Source>;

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
  const { commands, lacks = {} } = typeOf(node?.type) ?? {};
  const lacked = lacksOf({ lacks }, { homeInput: Boolean(node?.homeInput), machine: Boolean(node?.machine) });
  return commands && Object.fromEntries(Object.entries(commands).filter(([name]) => !(name in lacked)));
}

export function axisName(id: string): string {
  const node = RED.nodes.node(id);
  if (!node) return text("step.deleted");
  return node.name ? node.name : [node.type, node.address].filter(Boolean).join(" ");
}

export function isForAll({ command, allAxes }: Draft): boolean {
  return allAxes && STOPS.includes(command);
}

/** The commands that all of these axes have. */
export function commandsFor(axes: readonly string[]): string[] {
  const tables = axes.map((id) => commandsOf(RED.nodes.node(id))).filter((table) => table !== undefined);
  const [first] = tables;
  return first ? Object.keys(first).filter((name) => tables.every((table) => name in table)) : STOPS;
}

export function problemWith(draft: Draft): string | undefined {
  const { command, axes, values } = draft;
  if (isForAll(draft)) return undefined;
  if (axes.length === 0) return text("step.problem.none");
  if (axes.some((id) => !commandsOf(RED.nodes.node(id)))) return text("step.problem.deleted");
  if (isVariable(command)) return undefined;
  if (!commandsFor(axes).includes(command)) return text("step.problem.command");

  for (const [index, id] of axes.entries()) {
    for (const [name, { optional }] of Object.entries(
      commandsOf(RED.nodes.node(id))?.[command]?.arguments ?? {},
    )) {
      const source = values[index]?.[name];
      const isMissing = !source || isBlank({ ...source, value: [source.value].join() });
      if (isMissing ? optional : source.type !== "num" || isNumber(source.value)) continue;
      return text("step.problem.missing", { argument: text(`argument.${name}`), axis: axisName(id) });
    }
  }
  return undefined;
}

export function isNumber(value: string): boolean {
  return parseNumber(value) !== undefined || isVariable(value);
}
