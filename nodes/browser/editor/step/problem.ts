import { checkPulse } from "../../../../lib/axis/outputs/changes";
import { needsUntil } from "../../../../lib/axis/procedures/seek";
import { type Argument, type CommandSpec, readArgument, type Values } from "../../../../lib/common/arguments";
import { textOf } from "../../../../lib/common/errors";
import { findName } from "../../../../lib/common/names";
import { parseNumber } from "../../../../lib/common/numbers";
import { t } from "../../../../lib/common/text";
import { checkParams } from "../../../../lib/drives/kit/parameters";
import { checkOutputArguments } from "../../../../lib/machine/commands";
import { heldValue, type ValueSpec } from "../../../../lib/protocols/modbus/values";
import { MACHINE_TYPE } from "../../../machine/settings";
import { IO_FIELDS } from "../../../modbus-io/settings";
import { isBlank, isVariable, readFields } from "../../../settings/field";
import { isFixed, parseJson, STORED_TYPES, type ValueSource } from "../../../step/source";
import { capabilitiesOf, CHECKS } from "../drives";
import { deviceName } from "../labels";
import { findOutput, problemWithInput } from "../machine";
import { type EditorNode, isOn, text, worded } from "../red";
import {
  commandsOf,
  type Draft,
  isForAll,
  lacksFor,
  type Sources,
  tableOf,
  targetOf,
  targetsOf,
} from "./draft";
import { checkPoint, checkValueName, positionsOf } from "./points";

/** The first thing for which a step would be refused, as far as that can be told before it runs. */
export function problemWith(draft: Draft, isRunning: boolean): string | undefined {
  const { command, axes, values } = draft;
  if (isForAll(draft)) return undefined;
  if (!targetsOf(draft).some((id) => axes.length > 0 || RED.nodes.node(id))) return text("step.problem.none");
  const ofAxes = problemWithAxes(axes, isRunning);
  if (ofAxes ?? isVariable(command)) return ofAxes;

  for (const [index, axis] of targetsOf(draft)
    .flatMap((id) => targetOf(id) ?? [])
    .entries()) {
    try {
      check(axis, command, values[index] ?? {});
    } catch (error) {
      return `${deviceName(axis)}: ${worded(textOf(error))}`;
    }
  }
  return undefined;
}

/** A node that is disabled itself may have disabled axes. */
export function problemWithAxes(ids: readonly string[], isRunning: boolean): string | undefined {
  const axes = ids.map((id) => RED.nodes.node(id));
  if (!axes.every(commandsOf)) return text("step.problem.deleted");
  const off = axes.find((axis) => axis && isRunning && !isOn(axis));
  return off ? text("step.problem.disabled", { axis: deviceName(off) }) : undefined;
}

/** Throws as the runtime would. A value that is not fixed counts as given, and is not checked further. */
function check(axis: EditorNode, name: string, sources: Sources): void {
  const spec = tableOf(axis.id)?.[name];
  if (!spec) throw new Error(worded(lacksFor(axis)[name] ?? text("step.problem.command")));
  const isGiven = (key: string): boolean => sources[key] !== undefined && !isBlank(asText(sources[key]));
  const values: Record<string, unknown> = {};
  for (const [key, argument] of Object.entries(spec.arguments)) {
    const source = isGiven(key) && sources[key];
    if (!source && !argument.optional) refuse("missing", key);
    if (source) checkValueName(String(axis.machine), source);
    const value = source && fixedValue(key, argument, asText(source));
    if (source && value !== undefined) values[key] = value;
    const isSensor = key === "until" && findName(capabilitiesOf(axis)?.sensors ?? [], value);
    const ofInput =
      argument.type === "input" &&
      typeof value === "string" &&
      !isSensor &&
      isOn(axis) &&
      problemWithInput(value, axis);
    if (ofInput) throw new Error(ofInput);
  }

  if (axis.type === MACHINE_TYPE) {
    checkForMachine(axis.id, name, values, isGiven);
    return;
  }
  const needingUntil = ["beyond", ...(name === "run" ? ["timeoutMs"] : [])].find(isGiven);
  if (needingUntil && !isGiven("until")) throw needsUntil(needingUntil, { name });
  if (name === "goTo" && typeof values.point === "string") {
    const offset = isGiven("offset") ? Number(values.offset) : 0;
    const positions = positionsOf(axis, values.point, values.cell, isGiven("cell"));
    if (positions.some((each) => isOutside(axis, each + offset)))
      refuse("outside", offset ? "offset" : "point");
  }
  if (values.params) checkParams(capabilitiesOf(axis)?.parameters ?? [], values.params as Values);
  checkLimits(axis, name, spec, values);
  if (Object.keys(sources).every((key) => key in values || !isGiven(key))) {
    checkPulse({ isPulse: "forMs" in values, startsNothing: spec.startsNothing?.(values) ?? false });
    CHECKS[axis.type]?.({ name, values });
  }
}

function checkForMachine(id: string, name: string, values: Values, isGiven: (key: string) => boolean): void {
  if (["goTo", "takeCell", "resetGrid"].includes(name) && typeof values.point === "string")
    checkPoint(id, values.point);
  if (name !== "setOutput") return;
  checkOutputArguments(
    Object.fromEntries(["forMs", "until", "timeoutMs"].filter(isGiven).map((key) => [key, true])),
  );
  const { safe, row } = (typeof values.output === "string" ? findOutput(values.output, id) : undefined) ?? {};
  if (isGiven("forMs") && safe === "keep") throw new Error(text("step.problem.keep"));
  if (values.value === undefined || safe === undefined) return;
  checkPulse({ isPulse: isGiven("forMs"), startsNothing: Number(values.value) === Number(safe) });
  const read = row && readFields(IO_FIELDS.values.columns, row);
  if (read && "values" in read) heldValue(read.values as unknown as ValueSpec, values.value);
}

/** A flow that was written by hand may have a number as its value. */
function asText(source: ValueSource): ValueSource {
  return { ...source, value: [source.value].join() };
}

function refuse(problem: string, argument: string): never {
  throw new Error(text(`step.problem.${problem}`, { argument: text(`argument.${argument}`) }));
}

function fixedValue(key: string, argument: Argument, source: ValueSource): unknown {
  if (isVariable(source.value)) return undefined;
  if (findName(STORED_TYPES, source.type)) return undefined;
  if (!isFixed(source))
    return RED.utils.validateTypedProperty(source.value, source.type) === true
      ? undefined
      : refuse("expression", key);
  const given = source.type === "json" ? parseJson(source.value) : source.value;
  return given === undefined ? refuse("json", key) : readArgument(t`"<${key}>"`, argument, given);
}

function checkLimits(axis: EditorNode, name: string, spec: CommandSpec, values: Values): void {
  const maxSpeed = parseNumber(axis.maxSpeed);
  for (const [key, { measure }] of Object.entries(spec.arguments)) {
    const value = typeof values[key] === "number" ? values[key] : NaN;
    if (measure === "speed" && Math.abs(value) > (maxSpeed ?? Infinity)) refuse("tooFast", key);
    if (measure === "position" && name !== "setPosition" && isOutside(axis, value)) refuse("outside", key);
  }
}

function isOutside({ min, max }: EditorNode, position: number): boolean {
  return position < (parseNumber(min) ?? -Infinity) || position > (parseNumber(max) ?? Infinity);
}
