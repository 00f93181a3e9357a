/** What flows and screens are told of a machine's cycle. */

import type { Why } from "../../common/errors";
import type { Phrase } from "../../common/text";

export type CycleState = "idle" | "preparing" | "running" | "finishing" | "stepping";

export type EndReason = "finished" | "count" | "full" | "stopped" | "locked" | "closed" | "error";

export interface CycleStatus {
  readonly name: string;
  readonly state: CycleState;
  /** The label of the step under way. */
  readonly step: string | null;
  /** The parts of this run or of the last, and how many it is to make. A batch of 0 has no end. */
  readonly count: number;
  readonly batch: number;
  /** The parts of all runs since `resetCount`. */
  readonly total: number;
  /** How long the last part took, without pauses. */
  readonly lastMs: number | null;
}

export interface CycleEnd {
  readonly cycle: string;
  readonly reason: EndReason;
  readonly count: number;
  /** The step in which a run has ended badly, and the first cause of that. */
  readonly step?: Phrase;
  readonly why?: Why;
}

/** The steps of one part. The times count from its start, without pauses. */
export interface Timeline {
  readonly ms: number;
  readonly steps: readonly { readonly label: Phrase; readonly fromMs: number; readonly toMs: number }[];
}

export function isGoodEnd(reason: EndReason): reason is "finished" | "count" {
  return reason === "finished" || reason === "count";
}
