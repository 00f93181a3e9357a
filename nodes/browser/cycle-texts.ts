/** What the panel and the sidebar both say of a cycle and of its history. */

import type { Phrase } from "../../lib/common/text";
import type { Entry } from "../../lib/machine/history/entry";
import type { ShownCycle } from "../machine/shown-cycle";
import { timeText } from "./time-text";

/** How a screen looks up the panel's strings, and words the runtime's messages. */
export interface Wording {
  readonly text: (key: string, values?: Readonly<Record<string, string | number>>) => string;
  readonly worded: (phrase: Phrase) => string;
}

/** Where the cycle is or has stopped, and then what it waits for or why it has stopped. */
export function whereabouts(
  { step, stop, ...cycle }: ShownCycle,
  { text, worded }: Wording,
): [string, string] {
  if (stop) {
    if (stop.time === null) return [text("cycle.interrupted"), worded(stop.cause ?? "")];
    const values = { time: timeText(stop.time), step: worded(stop.step ?? "") };
    return [text(stop.step ? "cycle.stoppedIn" : "cycle.stoppedAt", values), worded(stop.cause ?? "")];
  }
  const isComplete = cycle.state === "idle" && cycle.batch > 0 && cycle.count === cycle.batch;
  if (step === null) return [isComplete ? text("cycle.complete") : "", ""];
  if (cycle.isBetweenSteps) return [text("cycle.after", { step: worded(step) }), ""];
  if (cycle.awaitsStep) return [worded(step), text("cycle.awaitsStep")];
  return [worded(step), cycle.waitsFor ? text("cycle.waitsFor", { what: worded(cycle.waitsFor) }) : ""];
}

/** The small print of an event: who has caused it, in which step, and how often. */
export function detailsOf(
  { source, axis, step, code, count, lastTime }: Entry,
  { text, worded }: Wording,
): string {
  const details = [
    ...new Set([axis, source]),
    step !== null && text("history.step", { step: worded(step) }),
    code,
    count > 1 && text("history.repeats", { times: count, time: timeText(lastTime) }),
  ];
  return details.filter(Boolean).join(" · ");
}

/** The colour of an event, as the name of a state. */
export function toneOf({ kind, code }: Entry): "fault" | "paused" | "off" {
  if (code !== null || kind === "lock") return "fault";
  return kind === "pause" || kind === "countLost" ? "paused" : "off";
}
