import { type Parameter, withUnit } from "../../../lib/common/parameter";
import { Text } from "../../../lib/common/text";
import { option } from "./parts";
import { text, worded } from "./red";

export function valueInWords({ values, unit }: Parameter, value: number): string {
  const meaning = "choices" in values ? values.choices[value] : undefined;
  if (meaning !== undefined) return `${value}: ${worded(new Text(meaning))}`;
  return withUnit(value, unit);
}

export function rangeOf({ values, unit = "", readOnly, needsRestart }: Parameter): string {
  const range =
    "choices" in values
      ? ""
      : `${values.zeroIsOff ? "0, " : ""}${values.min} … ${withUnit(values.max, unit)}`;
  const notes = readOnly
    ? [unit, text("sidebar.readOnly")]
    : [range, needsRestart && text("sidebar.needsRestart")];
  return notes.filter(Boolean).join(", ");
}

/** A list of the parameter's choices, with `present` among them, or else a field for a number. */
export function fieldFor(parameter: Parameter, present: number | undefined): JQuery {
  const { name, values } = parameter;
  if (!("choices" in values))
    return $('<input type="text" inputmode="decimal" autocomplete="off">').attr("name", name);
  const offered = new Set([
    ...Object.keys(values.choices).map(Number),
    ...(present === undefined ? [] : [present]),
  ]);
  const options = [...offered].map((value) => option(value, valueInWords(parameter, value)));
  return $("<select>").attr("name", name).append(options);
}
