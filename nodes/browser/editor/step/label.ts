import { isRecord, shorten } from "../../../../lib/common/names";
import { isFixed, STEP_TYPE, type ValueSource } from "../../../step/source";
import { axisName } from "../labels";
import { type EditorNode, text } from "../red";
import { type Draft, draftOf, isForAll, type Sources, tableOf, targetOf, unitOf } from "./draft";
import { parseJson } from "./problem";

const LONGEST_VALUE = 24;

export function stepName(step: EditorNode): string {
  return step.name ? step.name : labelOf(draftOf(step));
}

/** Such as "Move X to 10 mm, Y to 5 mm", or "Move X, Y to pick" where all have the same target. */
function labelOf(draft: Draft): string {
  const { command, axes, machine, values } = draft;
  const word = (key: string, defaultValue: string): string =>
    text(`step.${key}.${command}`, { defaultValue });
  const verb = word("verb", `${text(`command.${command}`, { defaultValue: command })}:`);
  const phrase = (names: string, target = ""): string =>
    [names, target && word("link", ""), target].filter(Boolean).join(" ");
  if (isForAll(draft)) return `${verb} ${text("step.all")}`;
  if (axes.length === 0 && !machine) return STEP_TYPE;
  if (axes.length === 0) {
    const own = word("forMachine", text(`command.${command}`, { defaultValue: command }));
    return `${own} ${argumentsOf(command, machine, values[0] ?? {})}`.trim();
  }
  const targets = axes.map((id, index) => argumentsOf(command, id, values[index] ?? {}));
  if (new Set(targets).size === 1) return `${verb} ${phrase(axes.map(axisName).join(", "), targets[0])}`;
  return `${verb} ${axes.map((id, index) => phrase(axisName(id), targets[index])).join(", ")}`;
}

/** The label's text for one axis or a machine: the required arguments, the cell of a grid, and the `until` input. */
function argumentsOf(command: string, id: string, sources: Sources): string {
  const axis = targetOf(id);
  const given = Object.entries(tableOf(id)?.[command]?.arguments ?? {}).flatMap(([name, argument]) => {
    const source = sources[name];
    if (!axis || !source || (argument.optional && argument.type !== "cell" && name !== "until")) return [];
    if (name === "until") return `${text("step.until")} ${shorten(describe(source), LONGEST_VALUE)}`;
    return source.type === "num"
      ? `${source.value} ${unitOf(argument, axis)}`.trim()
      : shorten(describe(source), LONGEST_VALUE);
  });
  return given.join(" ");
}

function describe(source: ValueSource): string {
  const value = [source.value].join();
  if (!isFixed(source)) return source.type === "jsonata" ? value : `${source.type}.${value}`;
  const parsed = source.type === "json" ? parseJson(value) : undefined;
  return isRecord(parsed)
    ? Object.entries(parsed)
        .map((entry) => entry.join("="))
        .join(" ")
    : value;
}
