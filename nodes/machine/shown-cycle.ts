/** The cycle and the history of a machine, as the panel and the sidebar show them. */

import type { Values } from "../../lib/common/arguments";
import { parseBoolean, parseNumber } from "../../lib/common/numbers";
import { type Phrase, t } from "../../lib/common/text";
import type { Cycle } from "../../lib/machine/cycle/run";
import { type CycleStatus, type EndReason, isGoodEnd } from "../../lib/machine/cycle/status";
import { STOP_KINDS, type StoredEntry } from "../../lib/machine/history/entry";
import type { Machine } from "../../lib/machine/machine";

export type CycleLayout = Pick<Cycle, "name" | "count" | "homeFirst">;

export interface ShownCycle extends Omit<CycleStatus, "step"> {
  /** The step under way. Between two steps this is the last one, and `isBetweenSteps` is true. */
  readonly step: Phrase | null;
  readonly isBetweenSteps: boolean;
  readonly waitsFor: Phrase | null;
  readonly awaitsStep: boolean;
  readonly isFinishing: boolean;
  /** Is set from a run that has not ended well until the next start. */
  readonly stop: {
    readonly reason: EndReason;
    /** Null for a run from before Node-RED's start. */
    readonly time: number | null;
    readonly step: Phrase | null;
    readonly cause: Phrase | null;
  } | null;
  /** The grid or list that has ended the last run by being full, until it is reset. */
  readonly fullTray: string | null;
}

/** Which part of the history a screen shows. */
export interface HistoryQuery {
  /** The id of the oldest entry on the page before. */
  readonly before?: number;
  readonly onlyStops: boolean;
}

const LOST_RUN = {
  reason: "stopped",
  time: null,
  step: null,
  cause: t`Node-RED has been restarted since.`,
} as const;

export function cycleLayoutsOf({ cycles }: Machine): CycleLayout[] {
  return cycles.all.map(({ name, count, homeFirst }) => ({ name, count, homeFirst }));
}

export function shownCycleOf({
  cycles: { status, run, lastEnd, totals },
  points,
}: Machine): ShownCycle | null {
  const { current, label = null, awaitsStep = false } = run?.steps ?? {};
  const fullTray = lastEnd?.reason === "full" ? (points.fullPattern ?? null) : null;
  const isOver = !lastEnd || isGoodEnd(lastEnd.reason) || (lastEnd.reason === "full" && fullTray === null);
  const end = isOver ? undefined : lastEnd;
  const lost = !run && !lastEnd && totals.isInterrupted ? LOST_RUN : null;
  return (
    status && {
      ...status,
      step: label,
      isBetweenSteps: !current,
      waitsFor: current?.waitsFor?.() ?? null,
      awaitsStep,
      stop: end
        ? { reason: end.reason, time: end.time, step: end.step ?? null, cause: end.why?.text ?? null }
        : lost,
      isFinishing: run?.isFinishing === true,
      fullTray,
    }
  );
}

/** Reads whatever a screen has sent. */
export function historyQueryIn({ before, onlyStops }: Values): HistoryQuery {
  return { before: parseNumber(before), onlyStops: parseBoolean(onlyStops) === true };
}

export function historyOf(
  { history }: Machine,
  { before, onlyStops }: HistoryQuery,
  limit: number,
): StoredEntry[] {
  return history.list({ before, kinds: onlyStops ? STOP_KINDS : undefined, limit });
}
