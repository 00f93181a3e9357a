import { keyOf } from "../../../../lib/common/point-name";
import type { PointList } from "../../../../lib/machine/points/listing";
import type { AxisSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { entryNamed, isCommon } from "../../point-warnings";
import { box, label } from "../parts";
import { shown } from "../plot";

/** More entries would make typing slow. */
const MAX_SHOWN = 200;

/** The entries of the list. A long list is narrowed down to the names that contain the typed text. */
export function entriesOf(
  list: PointList,
  axes: readonly AxisSummary[],
  typed: string,
  onChoose: (name: string) => void,
): JQuery[] {
  const { points, grids, lists } = list;
  const all = [
    ...grids.map((grid) => ({
      name: grid.name,
      describe: () => text(grid.taken === null ? "points.gridUnknown" : "points.gridSize", grid),
    })),
    ...lists.map(({ name, rows, taken }) => ({
      name,
      describe: () =>
        text(taken === null ? "points.listUnknown" : "points.listSize", { rows: rows.length, taken }),
    })),
    ...points.map(({ name, positions }) => ({
      name,
      describe: () =>
        Object.entries(positions)
          .map(
            ([axis, position]) =>
              `${axis} ${shown(position)}${entryNamed(axes, axis) ? "" : text("points.noAxis")}`,
          )
          .join(text("state.separator")),
    })),
  ];
  const isTyped = ({ name }: { name: string }): boolean => keyOf(name) === keyOf(typed);
  const found = all.length > MAX_SHOWN ? all.filter(({ name }) => keyOf(name).includes(keyOf(typed))) : all;
  const entries = found
    .slice(0, MAX_SHOWN)
    .map((entry) =>
      entryButton(
        entry.name,
        entry.describe(),
        isTyped(entry),
        onChoose,
        isCommon(list, entry.name) && text("points.common"),
      ),
    );
  if (all.length === 0) return [box("hint").text(text("points.none"))];
  return entries.length < all.length
    ? [...entries, box("hint").text(text("points.more", { shown: entries.length, total: all.length }))]
    : entries;
}

/** One entry of a list of points or products. `tag` stands beside its name. */
export function entryButton(
  name: string,
  description: string,
  isChosen: boolean,
  onChoose: (name: string) => void,
  tag: string | false,
): JQuery {
  return $('<button type="button" class="motion-point">')
    .attr({ "data-point": name, "aria-pressed": String(isChosen) })
    .append(label(name, "caption"), tag ? label(tag, "tag") : [], label(description))
    .on("click", () => onChoose(name));
}
