import { type Call, CANCELLED } from "../../common/call";
import { Deadline } from "../../common/deadline";
import type { AbortReason, Job } from "../commands/job";
import type { CompletionCheck, PreparedMotion, Reading } from "../drive";
import type { Leg } from "../procedures/procedure";

/** The other axes of the same command. */
export interface Partners {
  /** False for a command with one axis. */
  readonly exist: boolean;
  /** This axis has done its part. `release` is called when all have. */
  arrive(release?: () => void): void;
  /** This axis no longer takes part, so the others must stop. */
  leave(): void;
}

export interface PreparedLeg extends Leg {
  readonly prepared: PreparedMotion;
}

/** Gives the leg after the one that has ended with this reading, if there is one. It has passed the gate. */
export type NextLeg = (from: Reading, call: Call) => Promise<PreparedLeg | undefined>;

/** The motion that an axis is in. It outlasts its job when that is done as soon as the drive has taken it. */
export class ActiveMotion {
  readonly call: Call;
  readonly deadline = new Deadline();
  leg: Leg | undefined;
  check: CompletionCheck | undefined;
  readonly #controller = new AbortController();

  constructor(
    /** Lets the axis be polled again, when this motion takes no more readings of its own. */
    readonly releaseMonitor: () => void,
    /** Missing for a motion that someone else has started. */
    readonly job?: Job,
    public partners?: Pick<Partners, "arrive" | "leave">,
  ) {
    this.call = { priority: "command", signal: this.#controller.signal };
  }

  /** Nothing more is sent for it. */
  cancel(): void {
    this.#controller.abort(CANCELLED);
    this.deadline.cancel();
    this.releaseMonitor();
  }

  abort(reason: AbortReason): void {
    this.job?.abort(reason);
    this.partners?.leave();
  }
}
