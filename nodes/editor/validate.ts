import { findName } from "../../lib/common/names";
import { parseNumber } from "../../lib/common/numbers";
import { isPlainName } from "../../lib/machine/input-name";
import { MODE_NAMES, MODES } from "../../lib/protocols/robomodule/modes";
import { type Field, isProblem, isVariable, readField } from "../settings/field";
import type { Form } from "./form";
import { text } from "./red";

/** The same check as the runtime's, except that a variable can be set by the time that the flow runs. */
export function problemWith(form: Form, name: string, field: Field, given: unknown): string | undefined {
  if (form.counts(field) !== true || [given].flat().some(isVariable)) return undefined;
  const value = readField(field, given);
  if (isProblem(value)) return text(`problem.${value.problem}`, value);

  if (name === "input" && typeof value === "string" && !isPlainName(value)) return text("problem.inputName");
  if (name === "max" && typeof value === "number" && value <= (parseNumber(form.value("min")) ?? -Infinity)) {
    return text("problem.limits");
  }
  const mode = name === "currentLimitMa" ? findName(MODE_NAMES, form.value("mode")) : undefined;
  return mode && value === null && MODES[mode].limit === "current" ? text("problem.currentLimit") : undefined;
}
