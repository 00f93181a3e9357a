import { keyOf } from "../../../../lib/common/point-name";
import type { PointList } from "../../../../lib/machine/points/table";
import type { AxisSummary } from "../../../commissioning/api";
import { text } from "../../editor/red";
import { entryNamed } from "../../point-warnings";
import { box, label } from "../parts";
import { shown } from "../plot";

/** More entries would make typing slow. */
const MAX_SHOWN = 200;

/** The entries of the list. A long list is narrowed down to the names that contain the typed text. */
export function entriesOf(
  { points, grids }: PointList,
  axes: readonly AxisSummary[],
  typed: string,
  onChoose: (name: string) => void,
): JQuery[] {
  const all = [
    ...grids.map((grid) => ({
      name: grid.name,
      describe: () => text(grid.taken === null ? "points.gridUnknown" : "points.gridSize", grid),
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
  const entries = found.slice(0, MAX_SHOWN).map((entry) =>
    $('<button type="button" class="motion-point">')
      .attr({ "data-point": entry.name, "aria-pressed": String(isTyped(entry)) })
      .append(label(entry.name, "caption"), label(entry.describe()))
      .on("click", () => onChoose(entry.name)),
  );
  if (all.length === 0) return [box("hint").text(text("points.none"))];
  return entries.length < all.length
    ? [...entries, box("hint").text(text("points.more", { shown: entries.length, total: all.length }))]
    : entries;
}
