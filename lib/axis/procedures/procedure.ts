import type { Values } from "../../common/arguments";
import { unsupported } from "../../common/errors";
import { t } from "../../common/text";
import type { Coordinates } from "../coordinates/coordinates";
import type { Target } from "../coordinates/reference";
import type { Drive, Motion, Reach, Reading, Sender } from "../drive";
import type { AxisInputs } from "../inputs/axis-inputs";
import type { Latch } from "../inputs/latch";
import type { Trigger } from "../inputs/trigger";
import type { AxisSettings } from "../settings";
import type { Destination, TaughtPoints } from "../taught-points";

/** One motion of the drive. */
export interface Leg {
  /** Null when there is less than a step to go. */
  readonly motion: Motion | null;
  readonly target?: Target;
  /** Ends the leg on its way, so that the next leg takes over without a stop. */
  readonly until?: (reading: Reading) => boolean;
  /** Ends the leg when an input comes on. */
  readonly latch?: Latch;
  /** Makes the leg a wait, until the other axes of the command have finished the stages before this one. */
  readonly stage?: number;
}

/**
 * What a motion command means. A procedure yields its legs, and is given the reading at the end of each. It sends
 * nothing, and changes nothing before its first leg, so it can also test whether a command would be refused.
 */
export type Procedure = Generator<Leg, void, Reading>;

export type Planner<Asked> = (asked: Asked, context: PlanContext) => Procedure;

/** What a jog needs in order to be sent as a move that ends soon after `holdMs` has run out. */
export interface HeldJog {
  readonly remainingMs: () => number;
  readonly reach: Reach;
  /** Applies the override to a speed. */
  readonly scale: (speed: number) => number;
  /** The speed of the motion that the jog replaces, without sign, for a drive that does not report its speed. */
  readonly speedBefore: number;
}

export type MotorState = Pick<Reading, "count" | "speed" | "moving">;

export interface PlanContext {
  /** The name of the command. */
  readonly name: string;
  readonly coordinates: Coordinates;
  readonly drive: Sender & Partial<Pick<Drive, "toleranceSteps" | "readReach">>;
  readonly settings: AxisSettings;
  /** A broadcast has no inputs. */
  readonly inputs?: AxisInputs;
  readonly points?: TaughtPoints;
  /** Where the motion starts. */
  readonly from: MotorState;
  readonly jog?: HeldJog;
  /** Is set for a homing whose input also has the switches of other axes on it. */
  readonly sharedSwitch?: { readonly onlyReleases: boolean };
  /** Whether a `goTo` goes by way of the clearance of one of its axes. */
  readonly byClearance?: boolean;
  readonly onTrigger?: (trigger: Trigger) => void;
  readonly onDestination?: (destination: Destination) => void;
  /** The arguments that the drive's capabilities add, in the drive's terms. */
  readonly values: Values;
}

export function refuseWithoutCount({ name, coordinates }: PlanContext): void {
  if (!coordinates.limits.exist) return;
  throw unsupported(
    name,
    t`The drive does not report its position, so only <moveTo> can keep the soft limits.`,
  );
}
