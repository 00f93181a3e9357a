import { type Argument, readArgument, type Values } from "../../../../lib/common/arguments";
import { textOf } from "../../../../lib/common/errors";
import { t } from "../../../../lib/common/text";
import { checkParams } from "../../../../lib/drives/kit/parameters";
import { isVariable } from "../../../settings/field";
import { isBlank, isFixed, type ValueSource } from "../../../step/source";
import { axisName } from "../labels";
import { text, typeOf, worded } from "../red";
import { commandsFor, commandsOf, type Draft, isForAll } from "./draft";

/** The first thing for which a step would be refused, as far as that can be told before it runs. */
export function problemWith(draft: Draft): string | undefined {
  const { command, axes, values } = draft;
  if (isForAll(draft)) return undefined;
  if (axes.length === 0) return text("step.problem.none");
  if (axes.some((id) => !commandsOf(RED.nodes.node(id)))) return text("step.problem.deleted");
  if (isVariable(command)) return undefined;
  if (!commandsFor(axes).includes(command)) return text("step.problem.command");

  for (const [index, id] of axes.entries()) {
    for (const [name, argument] of Object.entries(
      commandsOf(RED.nodes.node(id))?.[command]?.arguments ?? {},
    )) {
      const stored = values[index]?.[name];
      const problem = problemWithValue(
        id,
        name,
        argument,
        stored && { ...stored, value: [stored.value].join() },
      );
      if (problem) return problem;
    }
  }
  return undefined;
}

/** Undefined for text that is no JSON. */
export function parseJson(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

function problemWithValue(
  id: string,
  name: string,
  argument: Argument,
  source: ValueSource | undefined,
): string | undefined {
  const words = { argument: text(`argument.${name}`), axis: axisName(id) };
  if (!source || isBlank(source)) return argument.optional ? undefined : text("step.problem.missing", words);
  if (!isFixed(source) || isVariable(source.value)) return undefined;
  const given = source.type === "json" ? parseJson(source.value) : source.value;
  if (given === undefined) return text("step.problem.json", words);
  try {
    const value = readArgument(t`"<${name}>"`, argument, given);
    if (name === "params") checkParams(typeOf(RED.nodes.node(id)?.type)?.parameters ?? [], value as Values);
    return undefined;
  } catch (error) {
    return `${words.axis}: ${worded(textOf(error))}`;
  }
}
