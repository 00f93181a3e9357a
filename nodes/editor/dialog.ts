import { Form, shownSetting } from "./form";
import { addPortPicker } from "./port-picker";
import { addPwmCalculator } from "./pwm-calculator";
import { type EditorNode, type NodeType, text } from "./red";
import { problemWith } from "./validate";
import { addVariableSwitch } from "./variable-switch";

/** Brings a generated form to life. */
export function prepareDialog(node: EditorNode, type: NodeType): void {
  const form = new Form(node, type);
  for (const [name, field] of Object.entries(type.fields)) {
    const input = form.input(name);
    if (field.type === "choice" || field.type === "boolean") addVariableSwitch(input, field, node[name]);
    else if (field.type !== "bus" && node[name] === undefined) input.val(String(shownSetting(field)));
    if (field.type === "port") addPortPicker(input);
    if (name === "pwmLimit") addPwmCalculator(input);
  }
  form.root.data("node", node.id).on("change input", () => refresh(form));
  refresh(form);
}

/** Shows the settings that count, each with what is wrong with it. */
function refresh(form: Form): void {
  for (const [name, field] of Object.entries(form.type.fields)) {
    const row = form.root.find(`[data-setting="${name}"]`).toggle(form.counts(field) !== false);
    if (field.type === "bus") continue;
    const problem = problemWith(form, name, field, form.value(name));
    form.input(name).toggleClass("input-error", problem !== undefined);
    row.find(".motion-problem").text(problem ?? "");
  }
  const unit = String(form.input("unit").val() ?? "").trim() || "steps";
  form.root.find("[data-unit]").each((_, element) => {
    $(element).text(text(`unit.${element.dataset.unit ?? ""}`, { unit }));
  });
}
