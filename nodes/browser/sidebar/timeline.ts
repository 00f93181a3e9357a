import { durationText } from "../../../lib/common/numbers";
import type { Timeline } from "../../../lib/machine/cycle/status";
import { text, worded } from "../editor/red";
import { box, label } from "./parts";

/** Node-RED itself takes up to this long from one step to the next, which is not worth a bar. */
const HANDOVER_MS = 4;

/** A row with a bar for each step of a part, and for each time in which no step was at work. */
export function timelineOf({ ms, steps }: Timeline): JQuery[] {
  const percent = (value: number): string => `${(100 * value) / (ms || 1)}%`;
  const row = (caption: string, fromMs: number, toMs: number): JQuery =>
    box(
      "span",
      label(caption, "caption").attr("title", caption),
      label(durationText(toMs - fromMs)),
      box("lane", box("bar").css({ left: percent(fromMs), width: percent(toMs - fromMs) })),
    );
  let busyUntil = 0;
  const gapBefore = (time: number): JQuery[] =>
    time - busyUntil > HANDOVER_MS
      ? [row(text("sidebar.between"), busyUntil, time).addClass("motion-gap")]
      : [];
  const rows = steps.flatMap((step) => {
    const gap = gapBefore(step.fromMs);
    busyUntil = Math.max(busyUntil, step.toMs);
    return [...gap, row(worded(step.label), step.fromMs, step.toMs)];
  });
  return [...rows, ...gapBefore(ms)];
}
