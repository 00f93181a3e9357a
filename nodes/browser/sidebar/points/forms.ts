/** What the Points page asks before it changes anything. */

import { WAYS_ROUND } from "../../../../lib/axis/commands/table";
import type { Values } from "../../../../lib/common/arguments";
import { keyOf } from "../../../../lib/common/point-name";
import type { Grid, Point } from "../../../../lib/machine/points/table";
import type { AxisSummary } from "../../../commissioning/api";
import { option } from "../../editor/parts";
import { text } from "../../editor/red";
import { box, field, row } from "../parts";

export interface Question {
  readonly title: string;
  readonly rows?: readonly JQuery[];
  /** Gives the values once the user has said yes. */
  readonly values: () => Values;
}

const valueOf = (input: JQuery): string => String(input.val() ?? "").trim();

/** An axis whose field is left empty is no part of the point. */
export function pointForm(name: string, point: Point | undefined, axes: readonly AxisSummary[]): Question {
  const stored = Object.entries(point?.positions ?? {});
  const others = stored.filter(([axis]) => !axes.some((each) => keyOf(each.name) === keyOf(axis)));
  const fields = [...axes, ...others.map(([axis]) => ({ name: axis, unit: "" }))].map(
    ({ name: axis, unit }) => {
      const position = stored.find(([each]) => keyOf(each) === keyOf(axis))?.[1];
      return {
        axis,
        unit,
        input: field("position")
          .attr("data-axis", axis)
          .val(position ?? ""),
      };
    },
  );
  const positions = (): Values =>
    Object.fromEntries(fields.flatMap(({ axis, input }) => (valueOf(input) ? [[axis, valueOf(input)]] : [])));
  return {
    title: text("points.editPoint", { name }),
    rows: fields.map(({ axis, input, unit }) => row(axis, input, unit)),
    values: () => ({ command: "setPoints", points: { [name]: positions() } }),
  };
}

export function gridForm(
  name: string,
  grid: Grid | undefined,
  points: readonly Point[],
  goesRound: boolean,
): Question {
  const corners = ["first", "rowEnd", "columnEnd"].map((corner, index) => {
    const chosen = points.find((point) => keyOf(point.name) === keyOf(grid?.corners[index] ?? ""));
    const options = points.map((point) => option(point.name));
    return $("<select>")
      .attr("name", corner)
      .append(option(""), options)
      .val(chosen?.name ?? "");
  });
  const [columns, rows] = [field("columns").val(grid?.columns ?? ""), field("rows").val(grid?.rows ?? "")];
  const ways = ["", ...WAYS_ROUND].map((way) => option(way, text(`points.way.${way || "none"}`)));
  const direction = $('<select name="direction">')
    .append(ways)
    .val(grid?.direction ?? "");
  return {
    title: text("points.editGrid", { name }),
    rows: [...corners, columns, rows, ...(goesRound ? [direction] : [])].map((input) =>
      box("wide", row(text(`points.${input.attr("name") ?? ""}`), input)),
    ),
    values: () => ({
      command: "setGrid",
      point: name,
      corners: corners.map(valueOf),
      columns: valueOf(columns),
      rows: valueOf(rows),
      direction: valueOf(direction) || undefined,
    }),
  };
}

export function importQuestion(file: string, read: readonly Point[], present: readonly Point[]): Question {
  const keys = new Set(present.map(({ name }) => keyOf(name)));
  const replaced = read.filter(({ name }) => keys.has(keyOf(name))).length;
  return {
    title: text("points.import", { file, added: read.length - replaced, replaced }),
    values: () => ({
      command: "setPoints",
      points: Object.fromEntries(read.map(({ name, positions }) => [name, positions])),
    }),
  };
}
