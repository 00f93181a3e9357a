import { isRecord } from "../../../../lib/common/names";
import { isFixed, STEP_TYPE, type ValueSource } from "../../../step/source";
import { axisName } from "../labels";
import { text } from "../red";
import { commandsOf, type Draft, isForAll, type Sources, unitOf } from "./draft";
import { parseJson } from "./problem";

const LONGEST_VALUE = 24;

/** Such as "moveTo X 10 mm, Y 5 mm", or "goTo X, Y: pick" where all have the same target. */
export function labelOf(draft: Draft): string {
  const { command, axes, values } = draft;
  if (isForAll(draft)) return `${command} ${text("step.all")}`;
  if (axes.length === 0) return STEP_TYPE;
  const targets = axes.map((id, index) => targetOf(command, id, values[index] ?? {}));
  const [first] = targets;
  if (first && axes.length > 1 && targets.every((target) => target === first))
    return `${command} ${axes.map(axisName).join(", ")}: ${first}`;
  return `${command} ${axes.map((id, index) => `${axisName(id)} ${targets[index] ?? ""}`.trim()).join(", ")}`;
}

/** The label's text for one axis: the required arguments, the cell of a grid, and the `until` input. */
function targetOf(command: string, id: string, sources: Sources): string {
  const axis = RED.nodes.node(id);
  const given = Object.entries(commandsOf(axis)?.[command]?.arguments ?? {}).flatMap(([name, argument]) => {
    const source = sources[name];
    if (!axis || !source || (argument.optional && argument.type !== "cell" && name !== "until")) return [];
    if (name === "until") return `until ${shorten(describe(source))}`;
    return source.type === "num"
      ? `${source.value} ${unitOf(argument, axis)}`.trim()
      : shorten(describe(source));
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

function shorten(value: string): string {
  return value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}…` : value;
}
