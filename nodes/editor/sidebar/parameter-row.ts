import { parseNumber } from "../../../lib/common/numbers";
import { allows, type Parameter } from "../../../lib/common/parameter";
import { text } from "../red";
import { box, guarded, label, option } from "./parts";

/** A text of the parameter tables, in the editor's language. */
export function translated(english: string): string {
  return MOTION.translations[text("language")]?.[english] ?? english;
}

/** A value with its meaning or its unit. */
export function inWords({ values, unit }: Parameter, value: number): string {
  const meaning = "choices" in values ? values.choices[value] : undefined;
  if (meaning !== undefined) return `${value}: ${translated(meaning)}`;
  return unit ? `${value} ${unit}` : String(value);
}

function rangeOf({ values, unit = "", readOnly, needsRestart }: Parameter): string {
  const range =
    "choices" in values ? "" : `${values.zeroIsOff ? "0, " : ""}${values.min} … ${values.max} ${unit}`;
  const notes = readOnly
    ? [unit, text("sidebar.readOnly")]
    : [range.trim(), needsRestart && text("sidebar.needsRestart")];
  return notes.filter(Boolean).join(", ");
}

/** One parameter in the form: what the drive holds, and what has been entered in its place. */
export class ParameterRow {
  readonly root: JQuery;
  readonly #input: JQuery;
  readonly #was = label("", "was");

  constructor(
    readonly parameter: Parameter,
    private readonly held: number | undefined,
  ) {
    const { name, meaning, values, readOnly } = parameter;
    const choices = "choices" in values ? Object.keys(values.choices).map(Number) : undefined;
    const offered = choices && [...new Set([...choices, ...(held === undefined ? [] : [held])])];
    this.#input = offered
      ? $("<select>").append(offered.map((value) => option(String(value), inWords(parameter, value))))
      : $('<input type="text" inputmode="decimal" autocomplete="off">');
    guarded(this.#input, !readOnly && held !== undefined)
      .attr("name", name)
      .val(held ?? "")
      .on("input change", () => this.#mark());
    this.root = $('<label class="motion-parameter">').append(
      $("<code>").text(name),
      this.#input,
      box(
        "meaning",
        label(translated(meaning)),
        label(held === undefined ? text("sidebar.lacks") : rangeOf(parameter)),
        this.#was,
      ),
    );
  }

  /** What has been entered, if it differs from what the drive holds. It may be no number. */
  get change(): string | undefined {
    const entered = String(this.#input.val() ?? "");
    return this.held === undefined || parseNumber(entered) === this.held ? undefined : entered;
  }

  #mark(): void {
    const { change, held, parameter } = this;
    const isBad = change !== undefined && !allows(parameter, parseNumber(change) ?? NaN);
    this.root.toggleClass("motion-changed", change !== undefined);
    this.#input.toggleClass("input-error", isBad);
    this.#was.text(
      change === undefined || held === undefined
        ? ""
        : text("sidebar.was", { value: inWords(parameter, held) }),
    );
  }
}
