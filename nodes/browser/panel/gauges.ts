import { clamp } from "../../../lib/common/numbers";
import type { AxisLayout } from "../../panel/api";
import { box, html, setAll, svg } from "../dom";

const PLOT_MS = 30_000;
const [PLOT_WIDTH, PLOT_HEIGHT] = [300, 40];

export interface Gauge {
  readonly root: Element;
  show(position: number | null): void;
}

export function barOf(min: number, max: number): Gauge {
  const mark = box("mark");
  const root = html(
    "div",
    { class: "bar", "aria-hidden": "true" },
    html("span", {}, String(min)),
    box("track", mark),
    html("span", {}, String(max)),
  );
  return {
    root,
    show(position) {
      mark.hidden = position === null;
      mark.style.left = `${100 * clamp(((position ?? min) - min) / (max - min), 0, 1)}%`;
    },
  };
}

/** A dial with few stations has a tick for each. */
export function dialOf(modulo: number): Gauge {
  const count = Number.isInteger(modulo) && modulo >= 3 && modulo <= 24 ? modulo : 12;
  const ticks = Array.from({ length: count }, (_, index) =>
    svg("path", { d: "M0-21v4", transform: `rotate(${(360 * index) / count})` }),
  );
  const needle = svg("path", { class: "needle", d: "M0 3V-16" });
  return {
    root: svg(
      "svg",
      { class: "dial", viewBox: "-24 -24 48 48", "aria-hidden": "true" },
      svg("circle", { r: 22 }),
      ...ticks,
      needle,
    ),
    show: (position) =>
      setAll(needle, {
        transform: `rotate(${(360 * (position ?? 0)) / modulo})`,
        visibility: position === null ? "hidden" : "visible",
      }),
  };
}

/** The last half minute. The line breaks where nothing is known, and where an axis comes round to 0. */
export function plotOf({ min, max, modulo, stepsPerUnit }: AxisLayout): Gauge {
  const line = svg("path");
  const samples: { time: number; position: number | null }[] = [];
  return {
    root: svg(
      "svg",
      {
        class: "plot",
        viewBox: `0 -2 ${PLOT_WIDTH} ${PLOT_HEIGHT + 4}`,
        preserveAspectRatio: "none",
        "aria-hidden": "true",
      },
      line,
    ),
    show(position) {
      const time = performance.now();
      if (samples.length > 1 && samples.slice(-2).every((sample) => sample.position === position))
        samples.pop();
      samples.push({ time, position });
      while ((samples[1]?.time ?? time) < time - PLOT_MS) samples.shift();
      const known = samples.flatMap((sample) => sample.position ?? []);
      const [low, high] = modulo === null ? [Math.min(...known), Math.max(...known)] : [0, modulo];
      // A servo's jitter must not fill the plot.
      const span = Math.max(high - low, 100 / stepsPerUnit, ((max ?? 0) - (min ?? max ?? 0)) / 20);
      const parts = samples.map((sample, index) => {
        const before = samples[index - 1]?.position ?? null;
        if (sample.position === null) return "";
        const isBreak = before === null || Math.abs(sample.position - before) > (modulo ?? Infinity) / 2;
        const x = Math.max(0, PLOT_WIDTH * (1 - (time - sample.time) / PLOT_MS));
        const y = PLOT_HEIGHT * (0.5 - (sample.position - (low + high) / 2) / span);
        return `${isBreak ? "M" : "L"}${x.toFixed(1)} ${y.toFixed(1)}`;
      });
      setAll(line, { d: parts.join("") });
    },
  };
}
