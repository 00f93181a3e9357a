/** The hooks of `drive.ts` that each serve one vendor, who is named first. A new drive should need none of them. */

import type { Call } from "../common/call";
import type { MotionError } from "../common/errors";
import type { Text } from "../common/text";

export interface ReadingQuirks {
  /** Hanstar: whether the drive reports that it is homing. */
  readonly homing?: boolean;
}

export interface MotionQuirks {
  /** Hanstar: which of the drive's `sensors` is to end the motion. */
  readonly sensor?: string;
}

export interface PreparedQuirks {
  /** VSMD: whether this is a homing that gives the drive its new zero before the homing ends. */
  readonly zeroesOnTheWay?: boolean;
}

export interface CheckQuirks<Reading> {
  /** VSMD: the input edge that must have stopped the motion, if the drive is set up to stop at an edge. */
  readonly edgeStop?: (reading: Reading) => { readonly name: string; readonly level: boolean } | undefined;
  /** VSMD: like `explain`, where the drive has to be asked. The axis calls this only after the stop has been sent. */
  readonly investigate?: (reading: Reading, call: Call) => Promise<MotionError | undefined>;
  /** RoboModule: whether the drive reports the motion's end, and any fault, with `changed`. It is then read less often. */
  readonly isReported?: boolean;
}

export interface CapabilityQuirks {
  /** Hanstar: the inputs that only the drive sees, and at which the drive can end a move by itself. */
  readonly sensors?: readonly string[];
  /** Hanstar: whether `moveTo` needs a homed axis. */
  readonly moveToNeedsHome?: boolean;
  /** Hanstar: whether the drive's faults only tell how the last motion ended, and do not prevent the next motion. */
  readonly movesDespiteFaults?: boolean;
  /** RoboModule: what the user should do at the end of the count, which no move can pass. */
  readonly countEndAdvice?: Text;
  /** RoboModule: whether a stop overruns the place at which it was sent, and then goes back there. */
  readonly stopPullsBack?: boolean;
}

export interface DriveQuirks {
  /** RoboModule: how long the drive still reports motion after the motor has come to rest. */
  readonly settleMs?: number;
}

export interface BroadcastQuirks {
  /** RoboModule: whether a broadcast stop would release a load, so that a closing node must not send one. */
  readonly stopReleasesMotor?: boolean;
}

export interface EventQuirks {
  /** VSMD: the count has been lowered by so many steps on purpose, with the motor at rest. */
  countLowered(steps: number): void;
  /** VSMD: whether the axis is known to have nothing to do, and nothing that moves depends on its readings. */
  isIdle(): boolean;
}
