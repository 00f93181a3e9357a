import { CELL_WORDS } from "../../../../lib/common/arguments";
import { type FullPointList, NO_POINTS } from "../../../../lib/machine/points/listing";
import type { STORED_TYPES } from "../../../step/source";
import { get, pathOf } from "../../sidebar/server";
import { option } from "../parts";
import { type EditorNode, text } from "../red";

/** The rows of one dialog share a request. */
const FRESH_MS = 1000;
const asked = new Map<string, Promise<FullPointList>>();

/** What an axis's machine has stored. A machine that has not been deployed has nothing. */
export function storedFor({ machine }: EditorNode): Promise<FullPointList> {
  if (typeof machine !== "string" || machine === "") return Promise.resolve(NO_POINTS);
  const known = asked.get(machine);
  if (known) return known;
  const list = get<FullPointList>(`${pathOf("machines", machine)}/points`).catch(() => NO_POINTS);
  asked.set(machine, list);
  setTimeout(() => asked.delete(machine), FRESH_MS);
  return list;
}

/** The names that a step can take a value from, by the type of the source. */
export function valueNamesIn({
  products,
  dataNames,
}: FullPointList): Record<(typeof STORED_TYPES)[number], string[]> {
  return {
    product: [...new Set(products.flatMap(({ values }) => Object.keys(values)))],
    row: [...dataNames],
  };
}

/** A list beside a text field, since a point may be taught only later. */
export function offersFor(
  type: "point" | "product" | "cell" | "level",
  axis: EditorNode,
  input: JQuery,
): JQuery {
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

  void storedFor(axis).then(({ grids, lists, points, products, productNames }) => {
    const entries = type === "product" ? products : [...grids, ...lists, ...points];
    const names = new Set([...entries.map(({ name }) => name), ...(type === "point" ? productNames : [])]);
    list.append(
      names.size > 0
        ? [...names].map((name) => option(name))
        : option("", text("step.noPoints")).prop("disabled", true),
    );
  });
  return list;
}
