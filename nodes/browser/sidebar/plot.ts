import type { Status } from "../../../lib/axis/feedback/status";
import type { ShownSettings } from "../../../lib/axis/settings";
import { text } from "../editor/red";
import { box, label } from "./parts";

const WINDOW_MS = 20_000;
/** A longer time between two samples breaks the line. */
const GAP_MS = 1500;
/** If a drive reports no speed, the speed is calculated over this time. */
const SLOPE_MS = 500;

type Quantity = "position" | "speed";
type Sample = Pick<Status, Quantity> & { readonly time: number };

export function shown(value: number): string {
  return String(Number(value.toFixed(3)) + 0);
}

/** One quantity over time, scaled to fit. */
class Trace {
  readonly #path = document.createElementNS("http://www.w3.org/2000/svg", "path");
  readonly #range = label("");
  readonly root: JQuery;

  constructor(
    private readonly quantity: Quantity,
    unit: string,
  ) {
    const svg = $(
      `<svg viewBox="${-WINDOW_MS} -0.1 ${WINDOW_MS} 1.2" preserveAspectRatio="none"></svg>`,
    ).append(this.#path);
    const legend = box("legend", label(`${text(`argument.${quantity}`)}, ${unit}`), this.#range);
    this.root = box("trace", legend, svg).attr("data-quantity", quantity);
  }

  draw(samples: readonly Sample[], now: number): void {
    const points = samples.flatMap(({ time, [this.quantity]: value }) =>
      value === null ? [] : [{ time, value }],
    );
    const values = points.map(({ value }) => value);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    const steps = points.map(({ time, value }, index) => {
      const isJoined = time - (points[index - 1]?.time ?? -Infinity) < GAP_MS;
      const y = high > low ? (high - value) / (high - low) : 0.5;
      return `${isJoined ? "L" : "M"}${Math.round(time - now)} ${y.toFixed(3)}`;
    });
    this.#path.setAttribute("d", steps.join(""));
    this.#range.text(points.length === 0 ? "" : [...new Set([low, high].map(shown))].join(" … "));
  }
}

export class Plot {
  readonly root: JQuery;
  readonly #traces: readonly Trace[];
  #samples: Sample[] = [];

  constructor({ unit, speedUnit, hasPosition }: ShownSettings) {
    this.#traces = [...(hasPosition ? [new Trace("position", unit)] : []), new Trace("speed", speedUnit)];
    this.root = box("plot", ...this.#traces.map(({ root }) => root));
  }

  add({ position, speed }: Pick<Status, Quantity>): void {
    const time = performance.now();
    this.#samples = this.#samples.filter((sample) => sample.time > time - WINDOW_MS);
    this.#samples.push({ time, position, speed: speed ?? this.#slope(position, time) });
    for (const trace of this.#traces) trace.draw(this.#samples, time);
  }

  #slope(position: number | null, time: number): number | null {
    const before = this.#samples.findLast((sample) => sample.time <= time - SLOPE_MS);
    if (position === null || !before || before.position === null) return null;
    return (1000 * (position - before.position)) / (time - before.time);
  }
}
