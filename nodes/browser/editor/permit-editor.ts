import { type Condition, parseCondition } from "../../../lib/axis/permit/condition";
import { parseInputName } from "../../../lib/common/input-name";
import { findName } from "../../../lib/common/names";
import { entriesIn } from "../../settings/field";
import { typedNumber } from "../typed-number";
import { iconButton, option } from "./parts";
import { text } from "./red";

/** The names that a condition may be about. */
export type Subjects = Readonly<Record<"axis" | "input", readonly string[]>>;

const RELATIONS = {
  axis: { "<=": "permit.atMost", ">=": "permit.atLeast" },
  input: { "": "machine.on", "!": "machine.off" },
};

/** The conditions of a permit, each chosen from lists. A stored name that is no longer on offer stays. */
export class PermitEditor {
  readonly #lines = $("<div>");
  readonly #readers = new Set<() => string>();

  constructor(
    private readonly root: JQuery,
    stored: unknown,
    private readonly subjects: () => Subjects,
  ) {
    const add = $(
      '<button type="button" class="red-ui-button red-ui-button-small" data-action="add-condition">',
    )
      .text(text("permit.add"))
      .on("click", () => this.#addLine(undefined).trigger("change").trigger("focus"));
    root.append(this.#lines, add);
    for (const entry of entriesIn(stored))
      this.#addLine(parseCondition(entry) ?? { text: entry, input: entry });
  }

  get value(): string[] {
    return [...this.#readers].map((read) => read()).filter(Boolean);
  }

  /** Gives the list of the subjects. The value of each is its kind, a space and its name. */
  #addLine(condition: Condition | undefined): JQuery {
    const subject = $("<select>").attr({ "data-column": "subject", "aria-label": text("permit.subject") });
    const relation = $("<select>").attr({ "data-column": "relation", "aria-label": text("permit.relation") });
    const bound = $('<input type="text" autocomplete="off" data-column="bound">');
    const chosen = (): [keyof Subjects, string] => {
      const [kind, ...name] = String(subject.val() ?? "").split(" ");
      return [kind === "axis" ? kind : "input", name.join(" ")];
    };
    const offer = ([kind, name]: [keyof Subjects, string]): void => {
      const subjects = this.subjects();
      const kept = findName(subjects[kind], name) ?? name;
      const groups = (["axis", "input"] as const).map((each) =>
        $("<optgroup>")
          .attr("label", text(`permit.${each}`))
          .append(
            [...new Set([...subjects[each], ...(each === kind && kept ? [kept] : [])])].map((one) =>
              option(`${each} ${one}`, one),
            ),
          ),
      );
      subject
        .empty()
        .append(kept ? [] : [option("input ", text("step.offers"))], groups)
        .val(`${kind} ${kept}`);
    };
    const showRelations = (): void => {
      const [kind] = chosen();
      const relations = Object.entries(RELATIONS[kind]).map(([sign, key]) => option(sign, text(key)));
      if (relation.data("kind") !== kind) relation.data("kind", kind).empty().append(relations);
      bound.attr("aria-label", text("argument.position")).toggle(kind === "axis");
    };
    const read = (): string => {
      const [[kind, name], sign, typed] = [chosen(), String(relation.val()), String(bound.val())];
      return kind === "axis" ? `${name}${sign}${typedNumber(typed) ?? "?"}` : name && `${sign}${name}`;
    };
    const input = parseInputName(condition?.input ?? "");
    offer(condition?.axis === undefined ? ["input", input.name] : ["axis", condition.axis]);
    showRelations();
    if (condition?.axis === undefined) relation.val(input.isInverted ? "!" : "");
    else {
      relation.val(condition.high < Infinity ? "<=" : ">=");
      bound.val(condition.high < Infinity ? condition.high : condition.low);
    }
    // The machine may have been chosen since the line was made.
    subject.on("focus", () => offer(chosen())).on("change", showRelations);
    const remove = iconButton("remove", "table.remove", () => {
      this.#readers.delete(read);
      line.remove();
      this.root.trigger("change");
    }).addClass("red-ui-button-small");
    const line = $('<div class="motion-condition">').append(subject, relation, bound, remove);
    this.#readers.add(read);
    this.#lines.append(line);
    return subject;
  }
}
