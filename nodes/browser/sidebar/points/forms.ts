/** The fields with which the Points page edits a point or a grid. */

import { WAYS_ROUND } from "../../../../lib/axis/commands/table";
import { findName } from "../../../../lib/common/names";
import { type Grid, GRID_ORDERS, positionOf } from "../../../../lib/machine/points/entries";
import type { PointList } from "../../../../lib/machine/points/listing";
import type { AxisSummary } from "../../../commissioning/api";
import { option } from "../../editor/parts";
import { text } from "../../editor/red";
import { entryNamed } from "../../point-warnings";
import { box, entered, field, row } from "../parts";

export interface PointsForm {
  readonly rows: readonly JQuery[];
  /** Shows the stored values in the fields that the user has not changed, because another client may change them. */
  show?(list: PointList): void;
}

export class PointForm implements PointsForm {
  readonly #fields = new Map<string, JQuery>();
  readonly rows = [box("fields")];

  constructor(
    private readonly name: string,
    private readonly axes: readonly AxisSummary[],
  ) {}

  /** An axis whose field is left empty is no part of the point. */
  get positions(): Record<string, number | string> {
    return Object.fromEntries(
      [...this.#fields].flatMap(([axis, input]) => (entered(input) === "" ? [] : [[axis, entered(input)]])),
    );
  }

  show({ points }: PointList): void {
    const point = entryNamed(points, this.name) ?? { name: this.name, positions: {} };
    const others = Object.keys(point.positions).filter((axis) => !entryNamed(this.axes, axis));
    for (const { name, unit } of [...this.axes, ...others.map((axis) => ({ name: axis, unit: "" }))]) {
      const input = this.#fields.get(name) ?? field("position").attr("data-axis", name);
      if (!this.#fields.has(name)) this.rows[0]?.append(row(name, input, unit));
      this.#fields.set(name, input);
    }
    for (const [axis, input] of this.#fields) offer(input, positionOf(point, axis));
  }
}

export class GridForm implements PointsForm {
  readonly #corners = ["first", "rowEnd", "columnEnd"].map((corner) => $("<select>").attr("name", corner));
  readonly #columns = field("columns");
  readonly #rows = field("rows");
  readonly #direction = $('<select name="direction">').append(
    ["", ...WAYS_ROUND].map((way) => option(way, text(`points.way.${way || "none"}`))),
  );
  readonly #order = $('<select name="order">')
    .append(GRID_ORDERS.map((order) => option(order, text(`points.orders.${order}`))))
    .data("offered", "rows");
  readonly rows: JQuery[];

  constructor(
    private readonly name: string,
    { points }: PointList,
    goesRound: boolean,
  ) {
    for (const corner of this.#corners)
      corner.append(
        option(""),
        points.map((point) => option(point.name)),
      );
    this.rows = [
      ...this.#corners,
      this.#columns,
      this.#rows,
      this.#order,
      ...(goesRound ? [this.#direction] : []),
    ].map((input) => box("wide", row(text(`points.${input.attr("name") ?? ""}`), input)));
  }

  get grid(): Grid {
    const [first = "", rowEnd = "", columnEnd = ""] = this.#corners.map((corner) =>
      String(corner.val() ?? ""),
    );
    return {
      name: this.name,
      corners: [first, rowEnd, columnEnd],
      columns: Number(entered(this.#columns)),
      rows: Number(entered(this.#rows)),
      direction: findName(WAYS_ROUND, this.#direction.val()),
      order: findName(["serpentine"], this.#order.val()),
    };
  }

  show({ points, grids }: PointList): void {
    const grid = entryNamed(grids, this.name);
    for (const [index, corner] of this.#corners.entries())
      offer(corner, entryNamed(points, grid?.corners[index] ?? "")?.name);
    offer(this.#columns, grid?.columns);
    offer(this.#rows, grid?.rows);
    offer(this.#order, grid?.order ?? "rows");
    offer(this.#direction, grid?.direction);
  }
}

/** Puts a stored value into a field, unless the user has changed the field. */
function offer(input: JQuery, value: string | number = ""): void {
  if ((input.val() ?? "") === (input.data("offered") ?? "")) input.val(value);
  input.data("offered", String(value));
}
