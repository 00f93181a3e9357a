import { CELL_WORDS } from "../../../../lib/common/arguments";
import type { PointList } from "../../../../lib/machine/points/table";
import { get, pathOf } from "../../sidebar/server";
import { option } from "../parts";
import { type EditorNode, text } from "../red";

/** A list beside a text field, since a point may be taught only later. */
export function offersFor(type: "point" | "cell" | "level", axis: EditorNode, input: JQuery): JQuery {
  const machine = typeof axis.machine === "string" ? axis.machine : "";
  const list = $('<select class="motion-offers">')
    .attr("aria-label", text("step.offers"))
    .append(option("", text("step.offers")));
  list.on("change", () => {
    input.typedInput("type", "str");
    input.typedInput("value", String(list.val()));
    list.val("");
  });
  if (type === "level")
    return list.append(["true", "false"].map((level) => option(level, text(`step.${level}`))));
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
    ({ grids, points }) => show([...grids, ...points].map(({ name }) => name)),
    () => show([]),
  );
  return list;
}
