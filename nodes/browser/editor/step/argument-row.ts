import type { Argument } from "../../../../lib/common/arguments";
import type { FullPointList } from "../../../../lib/machine/points/listing";
import { MACHINE_TYPE } from "../../../machine/settings";
import { unitOf } from "../../../step/label";
import { DYNAMIC_TYPES, isFixed, STORED_TYPES, type ValueSource } from "../../../step/source";
import { capabilitiesOf } from "../drives";
import { inputsFor, outputsOf } from "../machine";
import { formRow, unitLabel } from "../parts";
import { type EditorNode, text } from "../red";
import { isNumber, ownUnitsOf } from "./draft";
import { offersFor, valueNamesIn } from "./offers";
import { ParameterPicker } from "./parameter-picker";

/** The typed input's own kinds for a value that is entered in the dialog. */
function fixedTypes({ type, choices, optional, isObject }: Argument, ifBlank: string): (string | object)[] {
  if (type === "data") return isObject ? ["json"] : ["str", "json"];
  if (type === "point" || type === "product" || type === "cell" || type === "text") return ["str"];
  if (type === "number") {
    const validate = (value: string): boolean => (value.trim() === "" ? optional === true : isNumber(value));
    return [{ value: "num", label: text("step.number"), icon: "red/images/typedInput/09.svg", validate }];
  }
  const options =
    choices?.map((value) => ({ value, label: value })) ??
    ["true", "false"].map((value) => ({ value, label: text(`step.${value}`) }));
  const usual =
    optional || options.length === 0 || type === "output"
      ? [{ value: "", label: `(${type === "input" || type === "output" ? text("step.noInput") : ifBlank})` }]
      : [];
  return [
    {
      value: "str",
      label: text("step.choice"),
      icon: "fa fa-list",
      showLabel: false,
      options: [...usual, ...options],
    },
  ];
}

/** The typed input's kinds for a product's values and a row's data. A stored name stays on offer. */
function storedTypes(stored: FullPointList, source: ValueSource | undefined): object[] {
  const offered = valueNamesIn(stored);
  return STORED_TYPES.flatMap((type) => {
    const names = [...new Set([...offered[type], ...(source?.type === type ? [source.value] : [])])];
    const options = names.map((value) => ({ value, label: value }));
    return names.length > 0 ? { value: type, label: text(`step.from.${type}`), options } : [];
  });
}

/** A stored input or output stays on offer: quietly taking another could move the axis. */
function nameChoices(axis: EditorNode, argument: string, stored: ValueSource | undefined): string[] {
  const sensors = argument === "until" ? (capabilitiesOf(axis)?.sensors ?? []) : [];
  const kept = stored?.type === "str" && stored.value ? [stored.value] : [];
  const names = argument === "output" ? outputsOf(axis.id).map(({ name }) => name) : inputsFor(axis);
  return [...new Set([...sensors, ...names, ...kept])];
}

/** False for an argument that this axis could only refuse. */
export function isOfUse(axis: EditorNode, name: string, { measure }: Argument): boolean {
  if (axis.type === MACHINE_TYPE) return true;
  if (measure === "ramp") return capabilitiesOf(axis)?.rampRange !== undefined;
  if (name === "beyond") return capabilitiesOf(axis)?.speedUnit === undefined;
  return name !== "direction" || measure === "direction" || Boolean(axis.modulo);
}

/** Adds the field of one argument of one axis, and gives the function that reads it. */
export function addArgumentRow(
  parent: JQuery,
  axis: EditorNode,
  name: string,
  argument: Argument,
  source: ValueSource | undefined,
  stored: FullPointList,
): () => ValueSource {
  const ifBlank = argument.optional
    ? text(`step.ifBlank.${argument.measure === "direction" ? "homeDirection" : name}`)
    : text(`step.example.${axis.type}.${name}`, { defaultValue: "" });
  const input = $('<input type="text">').attr("placeholder", ifBlank);
  const beside =
    argument.type === "point" || argument.type === "product" || argument.type === "cell"
      ? offersFor(argument.type, axis, input)
      : name === "value" && axis.type === MACHINE_TYPE && !argument.optional
        ? offersFor("level", axis, input)
        : unitLabel(unitOf(argument, ownUnitsOf(axis)));
  const row = formRow(`argument.${name}`, input, beside).attr({
    "data-axis": axis.id,
    "data-argument": name,
  });
  parent.append(row);
  const choices =
    argument.type === "input" || argument.type === "output"
      ? nameChoices(axis, name, source)
      : argument.choices;
  const picker =
    name === "params" ? ParameterPicker.for(capabilitiesOf(axis)?.parameters ?? [], source) : undefined;
  const picked = { value: "json", label: text("step.picked"), hasValue: false };
  input.typedInput({
    types: [
      ...(picker ? [picked] : fixedTypes({ ...argument, choices }, ifBlank)),
      ...storedTypes(stored, source),
      ...DYNAMIC_TYPES,
    ],
  });
  if (source) {
    if (!isFixed(source) || (argument.type === "data" && source.type === "json"))
      input.typedInput("type", source.type);
    if (!picker || !isFixed(source)) input.typedInput("value", [source.value].join());
  }
  const isPicked = (): boolean => input.typedInput("type") === picked.value;
  picker?.root.insertAfter(row).toggle(isPicked());
  input.on("change", () => picker?.root.toggle(isPicked()));
  return () => ({
    type: input.typedInput("type") as ValueSource["type"],
    value: picker && isPicked() ? picker.value : input.typedInput("value"),
  });
}
