import type { Call } from "../../common/call";
import { Canceller, type CancelSignal } from "../../common/cancellation";
import type { AbortReason, Job } from "../commands/job";
import { Countdown } from "../countdown";
import type { CompletionCheck, Motion, PreparedMotion } from "../drive";
import type { Monitor } from "../feedback/monitor";
import type { Leg } from "../procedures/procedure";

/** The other axes of the same command. */
export interface Partners {
  /** False for a command with one axis. */
  readonly exist: boolean;
  /** Whether any of the axes is paused, so that all must pause. */
  readonly isPaused: boolean;
  /** Tells the partners that this axis has been paused or resumed. */
  syncPause(): void;
  /** This axis is loaded and ready to start. Resolves when every axis is ready, or no longer needs a start. */
  awaitStart(job: Job): Promise<void>;
  /** Resolves when all axes have finished the stages before this one. */
  awaitStage(job: Job, stage: number, signal: CancelSignal | undefined): Promise<void>;
  /** This axis has arrived. `release` is called when all axes have arrived. */
  arrive(job: Job, release?: () => void): void;
  /** This axis no longer takes part, so the others must stop. */
  leave(): void;
}

export interface PreparedLeg extends Leg {
  readonly prepared: PreparedMotion;
  /** The motion as the drive gets it, and the override factor that was applied. */
  readonly sent: Motion | null;
  readonly factor: number;
}

/** The present motion of an axis. The motion outlasts a job that is done at the start, such as a `run`. */
export class ActiveMotion {
  readonly timeout = new Countdown();
  /** Whether the motion is kept during a pause. A pause aborts any other motion. */
  isResumable = false;
  isSuspended = false;
  leg: PreparedLeg | undefined;
  check: CompletionCheck | undefined;
  /** The job of the broadcast that has started this motion, if one has. */
  broadcast: Job | undefined;
  readonly #life = new Canceller();
  /** Covers the time from the start, or from a resume, to the next pause. */
  #stretch = new Canceller();
  #call: Call = { priority: "command", signal: this.#stretch };
  #releaseMonitor: () => void;

  constructor(
    private readonly monitor: Monitor,
    /** Missing for a motion that someone else has started. */
    readonly job?: Job,
    public partners?: Pick<Partners, "leave"> & Partial<Partners>,
  ) {
    this.#releaseMonitor = monitor.suspendPolls({ changesCount: true });
  }

  /** The call for all that is sent for this motion. A pause cancels the call too. */
  get call(): Call {
    return this.#call;
  }

  /** The signal for waits that outlast a pause. */
  get signal(): CancelSignal {
    return this.#life;
  }

  /** Notes the leg that the drive is given, which may be the same leg with another speed. */
  setLeg(leg: PreparedLeg): void {
    this.leg = leg;
    this.timeout.setRate(leg.factor);
  }

  /** The motion takes no more readings of its own, so the axis is polled again. */
  rest(): void {
    this.#releaseMonitor();
  }

  suspend(): void {
    this.isSuspended = true;
    this.#stretch.cancel();
    this.timeout.setRate(0);
    this.rest();
  }

  resume(): void {
    this.isSuspended = false;
    this.#stretch = new Canceller();
    this.#call = { priority: "command", signal: this.#stretch };
    this.timeout.setRate(this.leg?.factor ?? 1);
    this.#releaseMonitor = this.monitor.suspendPolls({ changesCount: true });
  }

  /** Nothing more is sent for the motion after this. */
  cancel(): void {
    this.#life.cancel();
    this.#stretch.cancel();
    this.timeout.cancel();
    this.rest();
  }

  abort(reason: AbortReason): void {
    this.job?.abort(reason);
    (this.job ?? this.broadcast)?.noteMotionStopped(reason);
    this.partners?.leave();
  }
}
