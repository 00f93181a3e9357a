import { CELL_WORDS } from "../../../lib/common/arguments";
import type { PointList } from "../../../lib/machine/points/table";
import { type EditorNode, text } from "../red";
import { get, pathOf } from "../sidebar/server";

/** A list beside a field that can also be typed in, since a point may be taught only later. A choice holds for every axis of the machine. */
export function offersFor(type: "point" | "cell", axis: EditorNode, input: JQuery): JQuery {
  const machine = typeof axis.machine === "string" ? axis.machine : "";
  const option = (value: string, caption = value): JQuery => $("<option>").val(value).text(caption);
  const list = $('<select class="motion-offers">')
    .attr("aria-label", text("step.offers"))
    .append(option("", text("step.offers")));
  input.attr({ "data-offers": type, "data-machine": machine });
  list.on("change", () => {
    const chosen = String(list.val());
    const fields = $(`[data-offers="${type}"]`).filter((_, element) => element.dataset.machine === machine);
    fields.each((_, element) => {
      $(element).typedInput("type", "str");
      $(element).typedInput("value", chosen);
    });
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
  // A machine that has not been deployed has none.
  get<PointList>(`${pathOf("machines", machine)}/points`).then(
    ({ points, grids }) => show([...grids, ...points].map(({ name }) => name)),
    () => show([]),
  );
  return list;
}
