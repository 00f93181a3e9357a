import type { ShownSettings } from "../../lib/axis/settings";
import { shorten } from "../../lib/common/names";
import { type ListRow, positionOf } from "../../lib/machine/points/entries";
import { cellOf, positionAt } from "../../lib/machine/points/grid";
import type { PointList } from "../../lib/machine/points/listing";
import { setAll, svg } from "./dom";
import { entryNamed } from "./point-warnings";

const [WIDTH, HEIGHT, MARGIN] = [320, 200, 18];
const TRAIL_MS = 10_000;
const MAX_CELLS = 1000;
const MAX_LABELS = 30;
const LABEL_LENGTH = 14;
/** What the view shows at least, to either side of the first position. */
const MARGIN_STEPS = 500;

type MapPoint = readonly [x: number, y: number];

interface Mark {
  readonly place: MapPoint;
  readonly name: string;
  readonly cell?: number;
  readonly isTaken?: boolean;
}

/** The first two axes from above. A click chooses a point or a cell, and moves nothing. */
export class PointMap {
  readonly root: SVGSVGElement;
  readonly #still = svg("g");
  readonly #trail = svg("path", { class: "trail" });
  readonly #tool = svg("path", {
    class: "tool",
    visibility: "hidden",
    d: "M-9 0h5M4 0h5M0-9v5M0 4v5M4 0A4 4 0 1 1 4-.01",
  });
  readonly #places: { time: number; place: MapPoint }[] = [];
  #marks: Mark[] = [];
  /** The way through the rows of the chosen list. */
  #path: MapPoint[] = [];
  #chosen: Pick<Mark, "name" | "cell"> = { name: "" };
  /** The lowest and the highest coordinates in view. */
  #bounds: readonly [MapPoint, MapPoint] | undefined;

  constructor(
    readonly axes: readonly [ShownSettings, ShownSettings],
    label: string,
    private readonly onChoose: (name: string, cell?: number) => void,
  ) {
    this.root = svg(
      "svg",
      { class: "motion-map", viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label },
      this.#still,
      this.#trail,
      this.#tool,
    );
  }

  showPoints({ points, grids, lists }: PointList, name: string, cell: number | undefined): void {
    const placeOf = (point: ListRow | undefined): MapPoint => [
      (point && positionOf(point, this.axes[0].name)) ?? NaN,
      (point && positionOf(point, this.axes[1].name)) ?? NaN,
    ];
    const cells = grids.flatMap((grid) => {
      const corners = grid.corners.map((corner) => placeOf(entryNamed(points, corner)));
      return Array.from({ length: Math.min(grid.columns * grid.rows, MAX_CELLS) }, (_, index): Mark => {
        const along = (side: 0 | 1): number =>
          positionAt(
            cellOf(grid, index + 1),
            grid,
            corners.map((corner) => corner[side]),
          );
        return {
          place: [along(0), along(1)],
          name: grid.name,
          cell: index + 1,
          isTaken: index < (grid.taken ?? 0),
        };
      });
    });
    const rows = lists.flatMap((list) =>
      list.rows.slice(0, MAX_CELLS).map((row, index): Mark => ({
        ...{ place: placeOf(row), name: list.name },
        ...{ cell: index + 1, isTaken: index < (list.taken ?? 0) },
      })),
    );
    // The chosen grid or list is never the one that is left out.
    const chosenFirst = [...cells, ...rows].sort((a, b) => Number(b.name === name) - Number(a.name === name));
    const marks = [
      ...points.slice(0, MAX_CELLS).map((point) => ({ place: placeOf(point), name: point.name })),
      ...chosenFirst.slice(0, MAX_CELLS),
    ];
    this.#path =
      entryNamed(lists, name)
        ?.rows.map(placeOf)
        .filter((place) => place.every(Number.isFinite)) ?? [];
    this.#marks = marks.filter(({ place }) => place.every(Number.isFinite));
    this.#chosen = { name, cell };
    this.#fit();
    this.#draw();
  }

  showPosition(x: number | null, y: number | null): void {
    const time = performance.now();
    const places = this.#places;
    setAll(this.#tool, { visibility: x === null || y === null ? "hidden" : "visible" });
    if (x === null || y === null) return;
    places.push({ time, place: [x, y] });
    while ((places[0]?.time ?? time) < time - TRAIL_MS) places.shift();
    if (this.#fit()) this.#draw();
    setAll(this.#trail, { d: `M${places.map(({ place }) => this.#project(place).join(" ")).join("L")}` });
    setAll(this.#tool, { transform: `translate(${this.#project([x, y]).join(" ")})` });
  }

  /** True if the view has changed. The view shows the soft limits, and along an axis without them it only grows. */
  #fit(): boolean {
    const before = this.#bounds;
    const places = [...this.#path, ...[...this.#marks, ...this.#places].map(({ place }) => place)];
    const end = (side: 0 | 1, pick: (...values: number[]) => number): number => {
      const { min, max, modulo, stepsPerUnit } = this.axes[side];
      const limits = [min, max, modulo, modulo && 0].filter((limit) => limit !== null);
      const around = [-1, 1].map((sign) => (places[0]?.[side] ?? 0) + (sign * MARGIN_STEPS) / stepsPerUnit);
      const kept = limits.length < 2 ? (before?.map((place) => place[side]) ?? around) : [];
      return pick(...limits, ...kept, ...places.map((place) => place[side]));
    };
    if (places.length === 0) return false;
    this.#bounds = [
      [end(0, Math.min), end(1, Math.min)],
      [end(0, Math.max), end(1, Math.max)],
    ];
    return String(this.#bounds) !== String(before);
  }

  /** Axes with one unit have one scale, so that a square looks square. */
  #project([x, y]: MapPoint): MapPoint {
    const [[left, bottom], [right, top]] = this.#bounds ?? [
      [0, 0],
      [0, 0],
    ];
    const scales = [(WIDTH - 2 * MARGIN) / (right - left || 1), (HEIGHT - 2 * MARGIN) / (top - bottom || 1)];
    const [across = 1, up = 1] =
      this.axes[0].unit === this.axes[1].unit ? scales.map(() => Math.min(...scales)) : scales;
    const round = (value: number): number => Math.round(10 * value) / 10;
    return [
      round(WIDTH / 2 + (x - (left + right) / 2) * across),
      round(HEIGHT / 2 - (y - (bottom + top) / 2) * up),
    ];
  }

  #draw(): void {
    if (!this.#bounds) return;
    const [[left, bottom], [right, top]] = [this.#project(this.#bounds[0]), this.#project(this.#bounds[1])];
    const hasLabels = this.#marks.filter(({ cell }) => cell === undefined).length <= MAX_LABELS;
    const marks = this.#marks.flatMap(({ place, name, cell, isTaken }) => {
      const [cx, cy] = this.#project(place);
      const isChosen = name === this.#chosen.name && cell === this.#chosen.cell;
      const kind = cell === undefined ? "point" : isTaken ? "cell taken" : "cell";
      const mark = svg(
        "circle",
        { cx, cy, r: cell ? 3.5 : 2.5, class: `${kind}${isChosen ? " chosen" : ""}` },
        svg("title", {}, cell ? `${name} ${cell}` : name),
      );
      mark.addEventListener("click", () => this.onChoose(name, cell));
      return cell === undefined && (hasLabels || isChosen)
        ? [mark, svg("text", { x: cx, y: cy - 7 }, shorten(name, LABEL_LENGTH))]
        : [mark];
    });
    this.#still.replaceChildren(
      svg("rect", { x: left, y: top, width: right - left, height: bottom - top }),
      svg("text", { x: (left + right) / 2, y: bottom + 13, class: "name" }, `${this.axes[0].name} →`),
      svg(
        "text",
        {
          x: left - 9,
          y: (top + bottom) / 2,
          class: "name",
          transform: `rotate(-90 ${left - 7} ${(top + bottom) / 2})`,
        },
        `${this.axes[1].name} →`,
      ),
      svg("polyline", { points: this.#path.map((place) => this.#project(place).join()).join(" ") }),
      ...marks,
    );
  }
}
