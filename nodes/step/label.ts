/** The label of a step that has no name. The editor shows it on the canvas, and a cycle in its status. */

import type { AxisSettings } from "../../lib/axis/settings";
import type { Argument, CommandSpec } from "../../lib/common/arguments";
import { isRecord, shorten } from "../../lib/common/names";
import { isFixed, parseJson, type ValueSource } from "./source";

export type Units = Pick<AxisSettings, "unit" | "speedUnit">;

const LONGEST_VALUE = 24;

/** An axis of the step, or its machine, which has no name and no unit here. */
export interface LabelledTarget {
  readonly name: string;
  readonly units?: Units;
  readonly spec: CommandSpec | undefined;
  readonly sources: Readonly<Record<string, ValueSource>>;
}

/** Looks a string up in the package's catalogue. */
type LookUp = (key: string, values?: { defaultValue: string }) => string;

/** Such as "Move X to 10 mm, Y to 5 mm", or "Move X, Y to pick" where all have the same target. */
export function labelOf(
  command: string,
  to: readonly LabelledTarget[] | LabelledTarget | "all",
  text: LookUp,
): string {
  const word = (key: string, defaultValue: string): string =>
    text(`step.${key}.${command}`, { defaultValue });
  const name = text(`command.${command}`, { defaultValue: command });
  const verb = word("verb", `${name}:`);
  const phrase = (names: string, target = ""): string =>
    [names, target && word("link", ""), target].filter(Boolean).join(" ");
  if (to === "all") return `${verb} ${text("step.all")}`;
  if ("sources" in to) return `${word("forMachine", name)} ${argumentsOf(to, text)}`.trim();
  const targets = to.map((axis) => argumentsOf(axis, text));
  if (new Set(targets).size === 1)
    return `${verb} ${phrase(to.map((axis) => axis.name).join(", "), targets[0])}`;
  return `${verb} ${to.map((axis, index) => phrase(axis.name, targets[index])).join(", ")}`;
}

/** `own` are the units of the axis. A machine has none. */
export function unitOf({ measure, unit = "" }: Argument, own: Units | undefined): string {
  if (measure && own === undefined) return "";
  if (measure === "position" || measure === "distance") return own?.unit ?? "";
  if (measure === "ramp") return `${own?.unit ?? ""}/s²`;
  return measure === "speed" ? (own?.speedUnit ?? "") : unit;
}

/** The label's text for one axis or a machine: the required arguments, the cell of a grid, and the `until` input. */
function argumentsOf({ spec, sources, units }: LabelledTarget, text: LookUp): string {
  const given = Object.entries(spec?.arguments ?? {}).flatMap(([name, argument]) => {
    const source = sources[name];
    if (!source || (argument.optional && argument.type !== "cell" && name !== "until")) return [];
    if (name === "until") return `${text("step.until")} ${shorten(describe(source), LONGEST_VALUE)}`;
    return source.type === "num"
      ? `${source.value} ${unitOf(argument, units)}`.trim()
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
