import type { RoboAddress } from "../../protocols/robomodule/frames";
import type { Mode } from "../../protocols/robomodule/modes";

export interface RoboSettings extends RoboAddress {
  readonly mode: Mode;
  readonly countsPerRev: number;
  readonly pwmLimit: number;
  readonly currentLimitMa: number | null;
  readonly toleranceSteps: number;
  readonly settleMs: number;
  /** Null chooses a period that the bus can carry. */
  readonly feedbackMs: number | null;
  readonly ioFeedbackMs: number | null;
}
