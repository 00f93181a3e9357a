import type { Argument } from "../../../lib/common/arguments";
import { DYNAMIC_TYPES, type Source } from "../../step/source";
import { inputsFor } from "../machine";
import { type EditorNode, text, typeOf } from "../red";
import { isNumber } from "./draft";
import { offersFor } from "./offers";

/** The typed input's own kinds for a value that is entered in the dialog. */
function fixedTypes({ type, choices, optional }: Argument): (string | object)[] {
  if (type === "data") return ["str", "json"];
  if (type === "point" || type === "cell") return ["str"];
  if (type === "number") {
    const validate = (value: string): boolean => (value.trim() === "" ? optional === true : isNumber(value));
    return [{ value: "num", label: text("step.number"), icon: "red/images/typedInput/09.svg", validate }];
  }
  const options =
    choices?.map((value) => ({ value, label: value })) ??
    ["true", "false"].map((value) => ({ value, label: text(`step.${value}`) }));
  const usual =
    optional || options.length === 0
      ? [{ value: "", label: text(type === "input" ? "step.noInput" : "step.usual") }]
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

/** One that is stored stays on offer: quietly taking another could move the axis. */
function inputChoices(axis: EditorNode, argument: string, stored: Source | undefined): string[] {
  const sensors = argument === "until" ? (typeOf(axis.type)?.sensors ?? []) : [];
  const kept = stored?.type === "str" && stored.value ? [stored.value] : [];
  return [...new Set([...sensors, ...inputsFor(axis), ...kept])];
}

function unitOf({ measure, unit = "" }: Argument, axis: EditorNode): string {
  const own = typeof axis.unit === "string" && axis.unit ? axis.unit : "steps";
  if (measure === "position" || measure === "distance") return own;
  if (measure === "ramp") return `${own}/s²`;
  return measure === "speed" ? `${own}/s` : unit;
}

/** False for an argument that this axis could only refuse. */
export function isOfUse(axis: EditorNode, name: string, { measure }: Argument): boolean {
  if (measure === "ramp") return typeOf(axis.type)?.rampRange !== undefined;
  return name !== "direction" || measure === "direction" || Boolean(axis.modulo);
}

/** Adds the field of one argument of one axis, and gives the function that reads it. */
export function addArgumentRow(
  parent: JQuery,
  axis: EditorNode,
  name: string,
  argument: Argument,
  source: Source | undefined,
): () => Source {
  const input = $('<input type="text">').attr("placeholder", argument.optional ? text("step.optional") : "");
  $('<div class="form-row">')
    .attr({ "data-axis": axis.id, "data-argument": name })
    .append(
      $("<label>").text(text(`argument.${name}`)),
      $('<div class="motion-control">').append(
        input,
        argument.type === "point" || argument.type === "cell"
          ? offersFor(argument.type, axis, input)
          : $('<span class="motion-unit">').text(unitOf(argument, axis)),
      ),
    )
    .appendTo(parent);
  const choices = argument.type === "input" ? inputChoices(axis, name, source) : argument.choices;
  input.typedInput({ types: [...fixedTypes({ ...argument, choices }), ...DYNAMIC_TYPES] });
  if (source) {
    const isDynamic = DYNAMIC_TYPES.some((type) => type === source.type);
    if (isDynamic || (argument.type === "data" && source.type === "json"))
      input.typedInput("type", source.type);
    input.typedInput("value", [source.value].join());
  }
  return () => ({ type: input.typedInput("type") as Source["type"], value: input.typedInput("value") });
}
