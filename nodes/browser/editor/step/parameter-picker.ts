import type { Values } from "../../../../lib/common/arguments";
import { isRecord } from "../../../../lib/common/names";
import { parseNumber } from "../../../../lib/common/numbers";
import { findParameter, type Parameter, parseValue } from "../../../../lib/common/parameter";
import { Text } from "../../../../lib/common/text";
import { isFixed, parseJson, type ValueSource } from "../../../step/source";
import { fieldFor, rangeOf } from "../parameter-field";
import { iconButton, option } from "../parts";
import { text, worded } from "../red";

/** The parameters that a step writes: a row for each, and a list of the others to add. */
export class ParameterPicker {
  readonly root = $('<div class="motion-picked">');
  readonly #add = $('<select class="motion-offers" data-action="add-parameter">');
  readonly #fields = new Map<Parameter, JQuery>();

  private constructor(
    private readonly table: readonly Parameter[],
    given: Values,
  ) {
    this.root.append(this.#add.attr("aria-label", text("step.addParameter")));
    for (const parameter of table) {
      const entry = Object.entries(given).find(([name]) => findParameter(table, name) === parameter);
      if (entry) this.#addRow(parameter, parseValue(parameter, entry[1]));
    }
    this.#add.on("change", () => {
      const parameter = findParameter(table, String(this.#add.val()));
      if (parameter) this.#addRow(parameter, undefined).trigger("focus");
      this.#offer();
    });
    this.#offer();
  }

  /** Missing if the picker could not show all of the stored text, so that saving the step loses nothing. */
  static for(table: readonly Parameter[], source: ValueSource | undefined): ParameterPicker | undefined {
    const given = source && isFixed(source) && source.value ? parseJson(source.value) : {};
    if (!isRecord(given)) return undefined;
    const shown = Object.entries(given).map(([name, value]) => {
      const parameter = findParameter(table, name);
      return parameter && (value === "" || parseValue(parameter, value) !== undefined)
        ? parameter
        : undefined;
    });
    return shown.includes(undefined) || new Set(shown).size < shown.length
      ? undefined
      : new ParameterPicker(table, given);
  }

  /** The parameters as JSON. Empty while none has been added. */
  get value(): string {
    const entries = [...this.#fields].map(([{ name }, field]) => [
      name,
      parseNumber(field.val()) ?? field.val() ?? "",
    ]);
    return entries.length === 0 ? "" : JSON.stringify(Object.fromEntries(entries));
  }

  #addRow(parameter: Parameter, value: number | undefined): JQuery {
    const field = fieldFor(parameter, value).val(value ?? "");
    const remove = iconButton("remove", "table.remove", () => {
      this.#fields.delete(parameter);
      row.remove();
      this.#offer();
      this.root.trigger("change");
    }).addClass("red-ui-button-small");
    const about = [worded(new Text(parameter.meaning)), rangeOf(parameter)].filter(Boolean).join(" · ");
    const row = $('<div class="motion-picked-row">')
      .append(
        $("<code>").text(parameter.name),
        field.attr("aria-label", parameter.name),
        remove,
        $("<small>").text(about),
      )
      .insertBefore(this.#add);
    this.#fields.set(parameter, field);
    return field;
  }

  #offer(): void {
    const others = this.table.filter((parameter) => !parameter.readOnly && !this.#fields.has(parameter));
    this.#add.empty().append(
      option("", text("step.addParameter")),
      others.map(({ name, meaning }) => option(name, `${name}: ${worded(new Text(meaning))}`)),
    );
  }
}
