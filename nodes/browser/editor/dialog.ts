import { parseNumber } from "../../../lib/common/numbers";
import { CONTROL_TYPE, MACHINE_TYPE } from "../../machine/settings";
import { parseProduct } from "../../settings/arithmetic";
import { type Field, isBlank, readField } from "../../settings/field";
import { freeAddress } from "./clashes";
import { capabilitiesOf, unitsOfNode } from "./drives";
import { Form, shownSetting } from "./form";
import { deviceName } from "./labels";
import { ListPicker } from "./list-picker";
import {
  addAxisList,
  inputsFor,
  inputsOf,
  isSimulated,
  noteUnsaved,
  otherAxesOf,
  outputsOf,
} from "./machine";
import { option, suggest, suggestSafeValues } from "./parts";
import { PermitEditor, type Subjects } from "./permit-editor";
import { addPortPicker } from "./port-picker";
import { ProfileEditor } from "./profile/editor";
import { addPwmCalculator } from "./pwm-calculator";
import { type EditorNode, type NodeType, text } from "./red";
import { addScaleCalculator } from "./scale-calculator";
import { type TableContext, TableEditor } from "./table-editor";
import { isUseless, problemWith, remarkOn } from "./validate";
import { addVariableSwitch } from "./variable-switch";

/** Wires up a generated form. Gives the function that reads the settings which Node-RED cannot read itself. */
export function prepareDialog(node: EditorNode, type: NodeType): () => Record<string, unknown> {
  const form = new Form(node, type);
  const pickers = new Map<string, { readonly value: unknown }>();
  for (const [name, field] of Object.entries(type.fields)) {
    const input = form.input(name);
    if (field.type === "choice" || field.type === "boolean") addVariableSwitch(input, field, node[name]);
    else if (name === "permit")
      pickers.set(
        name,
        new PermitEditor(form.input(`${name}-list`), node[name], () => subjectsOf(form.draft)),
      );
    else if (field.type === "list") {
      const offers = field.choices?.map((each) => ({ name: each, origin: "" })) ?? inputsOf(node.id);
      pickers.set(name, new ListPicker(form.input(`${name}-list`), node[name], offers, !field.choices));
    } else if (field.type === "table") {
      pickers.set(
        name,
        new TableEditor(form.input(`${name}-list`), node[name], field.columns, contextOf(form, pickers)),
      );
    } else if (field.type !== "node" && node[name] === undefined) input.val(String(shownSetting(field)));
    if (field.type === "profile") new ProfileEditor(input, node[name], () => form.value("address"));
    if (field.type === "port") addPortPicker(input);
    if (field.type === "safe") suggestSafeValues(input);
    if (name === "homeInput") suggestInputs(input, form);
    if (name === "stepsPerUnit") addScaleCalculator(input, form);
    if (name === "pwmLimit") addPwmCalculator(input);
  }
  if (type.type === MACHINE_TYPE) addAxisList(form.root, node.id);
  if (type.type === CONTROL_TYPE) form.root.append($('<div class="form-tips">').text(text("control.tip")));
  form.root.data("node", node.id).on("change input", () => refresh(form, pickers));
  if (type.fields.address && !node.bus) offerFreeAddress(form, type.fields.address);
  refresh(form, pickers);
  if (type.commands) foldUnused(node, form);
  // A list that an older flow lacks is not added empty: the next deploy would restart the node for it.
  return () =>
    Object.fromEntries(
      Object.entries(pickedValues(pickers)).filter(
        ([name, value]) => node[name] !== undefined || JSON.stringify(value) !== "[]",
      ),
    );
}

/** What the cells of a table may name, and whether its columns for the simulation apply. */
function contextOf(form: Form, pickers: ReadonlyMap<string, { readonly value: unknown }>): TableContext {
  const withInverse = (names: string[]): string[] => names.flatMap((name) => [name, `!${name}`]);
  return {
    isSimulated: () => isSimulated({ bus: form.value("bus") }),
    offers(kind) {
      const { id } = form.node;
      if (form.type.type === MACHINE_TYPE)
        return kind === "input"
          ? inputsFor({ type: "", machine: id })
          : outputsOf(id).flatMap(({ name, safe }) => (safe === null ? name : []));
      noteUnsaved({ ...form.draft, ...pickedValues(pickers) });
      return withInverse(outputsOf(String(form.value("machine"))).map(({ name }) => name));
    },
  };
}

function subjectsOf(axis: EditorNode): Subjects {
  return {
    axis: otherAxesOf(axis).map(deviceName),
    input: inputsFor(axis).filter((name) => !name.startsWith("!")),
  };
}

function pickedValues(pickers: ReadonlyMap<string, { readonly value: unknown }>): Record<string, unknown> {
  return Object.fromEntries([...pickers].map(([name, { value }]) => [name, value]));
}

/** Offers a node with no bus yet a free address, until the user enters one. A copy or an import keeps its address. */
function offerFreeAddress(form: Form, field: Field): void {
  const input = form.input("address");
  let offered: string | undefined = String(shownSetting(field));
  const offer = (): void => {
    if (input.val() === offered) input.val((offered = freeAddress(form.draft) ?? String(input.val())));
  };
  input.on("input", () => (offered = undefined));
  form.input("bus").add(form.input("group")).on("change input", offer);
  offer();
}

function suggestInputs(input: JQuery, form: Form): void {
  suggest(input, () => {
    return inputsFor(form.draft).map((name) => option(name));
  });
}

/** An axis has many settings, and needs few. A group is open if any of its settings is set or wrong. */
function foldUnused(node: EditorNode, { root, type }: Form): void {
  const isSet = ([name, field]: [string, Field]): boolean => {
    const value = readField(field, node[name]);
    const usual: unknown[] = [field.default, "initial" in field ? field.initial : field.default];
    return !isBlank(node[name]) && !usual.some((each) => JSON.stringify(each) === JSON.stringify(value));
  };
  root.find<HTMLDetailsElement>("details[data-section]").each((_, element) => {
    const fields = Object.entries(type.fields).filter(
      ([, { section }]) => section === element.dataset.section,
    );
    element.open = fields.some(isSet) || $(element).find(".motion-problem").text() !== "";
  });
}

/** Shows the settings that apply, each with its problem. */
function refresh(form: Form, pickers: ReadonlyMap<string, { readonly value: unknown }>): void {
  const { rampRange, speedUnit } = capabilitiesOf(form.draft) ?? {};
  for (const [name, field] of Object.entries(form.type.fields)) {
    const row = form.root.find(`[data-setting="${name}"]`);
    const isEmpty = field.type === "list" && field.choices?.length === 0 && row.find("input").length === 0;
    const isRamp = field.type === "number" && field.unit === "ramp";
    const isLacking =
      (((isRamp && !rampRange) || isUseless(form, name)) &&
        readField(field, form.value(name)) === field.default) ||
      (name === "homeOrder" && speedUnit !== undefined);
    row.toggle(form.counts(field) !== false && !isEmpty && !isLacking);
    if (field.type === "node") continue;
    const given = pickers.get(name)?.value ?? form.value(name);
    const problem = problemWith(form, name, field, given);
    form.input(name).toggleClass("input-error", problem !== undefined);
    row.find(".motion-problem").text(problem ?? "");
    row.find(".motion-remark").text(remarkOn(form, name, given) ?? "");
    if (problem !== undefined) row.closest("details").prop("open", true);
    if (field.type === "number" && field.isProduct) row.find(".motion-unit").text(resultOf(form.value(name)));
  }
  if (!form.type.isConfig) noteUnsaved({ ...form.draft, ...pickedValues(pickers) });
  form.root.find("details[data-section]").each((_, group) => {
    $(group).toggle([...$(group).children("[data-setting]")].some(({ style }) => style.display !== "none"));
  });
  form.root.find('[data-section="simulation"]').toggle(isSimulated({ bus: form.value("bus") }));
  form.root.toggleClass("motion-no-position", speedUnit !== undefined);
  const units = unitsOfNode(form.draft);
  form.root.find("[data-unit]").each((_, element) => {
    $(element).text(text(`unit.${element.dataset.unit ?? ""}`, units));
  });
}

/** The value of a product, as text. Empty for a plain number. */
function resultOf(product: unknown): string {
  const value = parseNumber(product) === undefined ? parseProduct(product) : undefined;
  return value === undefined ? "" : `= ${Number(value.toPrecision(8))}`;
}
