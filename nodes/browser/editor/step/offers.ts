import { CELL_WORDS } from "../../../../lib/common/arguments";
import type { PointList } from "../../../../lib/machine/points/table";
import { get, pathOf } from "../../sidebar/server";
import { option } from "../parts";
import { type EditorNode, text } from "../red";

/** A list beside a text field, since a point may be taught only later. A choice applies to all axes of the machine. */
export function offersFor(type: "point" | "cell", axis: EditorNode, input: JQuery): JQuery {
  const machine = typeof axis.machine === "string" ? axis.machine : "";
  const list = $('<select class="motion-offers">')
    .attr("aria-label", text("step.offers"))
    .append(option("", text("step.offers")));
  input.attr({ "data-offers": type, "data-machine": machine });
  list.on("change", () => {
    for (const field of fieldsLike(input)) {
      field.typedInput("type", "str");
      field.typedInput("value", String(list.val()));
    }
    list.val("");
  });
  if (type === "cell") return list.append(CELL_WORDS.map((word) => option(word, text(`step.cell.${word}`))));

  const show = (names: readonly string[]): void => {
    list.append(
      names.length > 0
        ? names.map((name) => option(name))
        : option("", text("step.noPoints")).prop("disabled", true),
    );
  };
  // A machine that has not been deployed has no points.
  get<PointList>(`${pathOf("machines", machine)}/points`).then(
    ({ points, grids }) => show([...grids, ...points].map(({ name }) => name)),
    () => show([]),
  );
  return list;
}

/** What is typed in a row goes to the blank fields of the machine's other axes too, which are often out of sight. */
export function shareTyping(row: JQuery, input: JQuery): void {
  row.on("input", "input", ({ target }) => {
    const typed = (target as HTMLInputElement).value;
    input.removeData("shared");
    const others = fieldsLike(input).filter((field) => !field.is(input));
    for (const field of input.typedInput("type") === "str" ? others : []) {
      const isBlank = ["", field.data("shared")].includes(field.typedInput("value"));
      if (isBlank && field.typedInput("type") === "str")
        field.data("shared", typed).typedInput("value", typed);
    }
  });
}

/** The fields for the same argument, of all axes of the machine. */
function fieldsLike(input: JQuery): JQuery[] {
  const fields = $(`[data-offers="${input.attr("data-offers") ?? ""}"]`)
    .toArray()
    .map((element) => $(element));
  return fields.filter((field) => field.attr("data-machine") === input.attr("data-machine"));
}
