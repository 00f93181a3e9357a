import { parseNumber } from "../../../lib/common/numbers";
import { allows, type Parameter } from "../../../lib/common/parameter";
import { Text } from "../../../lib/common/text";
import { fieldFor, rangeOf, valueInWords } from "../editor/parameter-field";
import { text, worded } from "../editor/red";
import { box, guarded, label } from "./parts";

/** One parameter in the form: the drive's value, and what has been entered in its place. */
export class ParameterRow {
  readonly root: JQuery;
  readonly #input: JQuery;
  readonly #was = label("", "was");

  constructor(
    readonly parameter: Parameter,
    private readonly actual: number | undefined,
  ) {
    const { name, meaning, readOnly } = parameter;
    this.#input = fieldFor(parameter, actual);
    guarded(this.#input, !readOnly && actual !== undefined)
      .val(actual ?? "")
      .on("input change", () => this.#mark());
    this.root = $('<label class="motion-parameter">').append(
      $("<code>").text(name),
      this.#input,
      box(
        "meaning",
        label(worded(new Text(meaning))),
        label(actual === undefined ? text("sidebar.lacks") : rangeOf(parameter)),
        this.#was,
      ),
    );
  }

  /** The entered text, if it differs from the drive's value. The text may be no number. */
  get change(): string | undefined {
    const entered = String(this.#input.val() ?? "");
    return this.actual === undefined || parseNumber(entered) === this.actual ? undefined : entered;
  }

  enter(value: string): void {
    this.#input.val(value);
    this.#mark();
  }

  #mark(): void {
    const { change, actual, parameter } = this;
    const isBad = change !== undefined && !allows(parameter, parseNumber(change) ?? NaN);
    this.root.toggleClass("motion-changed", change !== undefined);
    this.#input.toggleClass("input-error", isBad);
    this.#was.text(
      change === undefined || actual === undefined
        ? ""
        : text("sidebar.was", { value: valueInWords(parameter, actual) }),
    );
  }
}
