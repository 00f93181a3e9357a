import { MACHINE_TYPE } from "../machine/settings";
import { Form, shownSetting } from "./form";
import { ListPicker } from "./list-picker";
import { addAxisList, inputsFor, inputsOf } from "./machine";
import { addPortPicker } from "./port-picker";
import { addPwmCalculator } from "./pwm-calculator";
import { type EditorNode, type NodeType, text } from "./red";
import { TableEditor } from "./table-editor";
import { problemWith } from "./validate";
import { addVariableSwitch } from "./variable-switch";

/** Brings a generated form to life. Gives the function that reads the settings which Node-RED cannot read itself. */
export function prepareDialog(node: EditorNode, type: NodeType): () => Record<string, unknown> {
  const form = new Form(node, type);
  const pickers = new Map<string, { readonly value: unknown }>();
  for (const [name, field] of Object.entries(type.fields)) {
    const input = form.input(name);
    if (field.type === "choice" || field.type === "boolean") addVariableSwitch(input, field, node[name]);
    else if (field.type === "list") {
      const offers = field.choices?.map((each) => ({ name: each, origin: "" })) ?? inputsOf(node.id);
      pickers.set(name, new ListPicker(form.input(`${name}-list`), node[name], offers, !field.choices));
    } else if (field.type === "table") {
      pickers.set(name, new TableEditor(form.input(`${name}-list`), node[name], field.columns));
    } else if (field.type !== "node" && node[name] === undefined) input.val(String(shownSetting(field)));
    if (field.type === "port") addPortPicker(input);
    if (name === "homeInput") suggestInputs(input, form);
    if (name === "pwmLimit") addPwmCalculator(input);
  }
  if (type.type === MACHINE_TYPE) addAxisList(form.root, node.id);
  form.root.data("node", node.id).on("change input", () => refresh(form, pickers));
  refresh(form, pickers);
  return () => Object.fromEntries([...pickers].map(([name, { value }]) => [name, value]));
}

function suggestInputs(input: JQuery, form: Form): void {
  const list = $('<datalist id="motion-home-inputs">').insertAfter(input);
  input.attr("list", "motion-home-inputs").on("focus", () => {
    const axis = {
      type: form.type.type,
      name: String(form.input("name").val()),
      machine: form.value("machine"),
    };
    list.empty().append(inputsFor(axis).map((name) => $("<option>").val(name)));
  });
}

/** Shows the settings that count, each with what is wrong with it. */
function refresh(form: Form, pickers: ReadonlyMap<string, { readonly value: unknown }>): void {
  for (const [name, field] of Object.entries(form.type.fields)) {
    const row = form.root.find(`[data-setting="${name}"]`);
    const isEmpty = field.type === "list" && field.choices?.length === 0 && row.find("input").length === 0;
    const isShown = field.section !== "simulation" || isSimulated(form);
    row.toggle(form.counts(field) !== false && !isEmpty && isShown);
    row.prev(".motion-section").toggle(isShown);
    if (field.type === "node" || field.type === "list") continue;
    const problem = problemWith(form, name, field, pickers.get(name)?.value ?? form.value(name));
    form.input(name).toggleClass("input-error", problem !== undefined);
    row.find(".motion-problem").text(problem ?? "");
  }
  const unit = String(form.input("unit").val() ?? "").trim() || "steps";
  form.root.find("[data-unit]").each((_, element) => {
    $(element).text(text(`unit.${element.dataset.unit ?? ""}`, { unit }));
  });
}

function isSimulated(form: Form): boolean {
  return RED.nodes.node(String(form.input("bus").val()))?.transport === "simulated";
}
