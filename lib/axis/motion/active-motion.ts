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
  /** Whether any is held, so that all must be. */
  readonly isPaused: boolean;
  /** This axis has been held or let go. */
  syncPause(): void;
  /** This axis only lacks its start. Resolves when all do, or have left the start out. */
  awaitStart(job: Job): Promise<void>;
  /** This axis has done its part. `release` is called when all have. */
  arrive(release?: () => void): void;
  /** This axis no longer takes part, so the others must stop. */
  leave(): void;
}

export interface PreparedLeg extends Leg {
  readonly prepared: PreparedMotion;
  /** Its motion as the drive gets it, and the override that that was made with. */
  readonly sent: Motion | null;
  readonly factor: number;
}

/** The motion that an axis is in. It outlasts its job when that is done as soon as the drive has taken it. */
export class ActiveMotion {
  readonly timeout = new Countdown();
  /** Whether it is kept over a pause. Any other is aborted. */
  isResumable = false;
  isSuspended = false;
  leg: PreparedLeg | undefined;
  check: CompletionCheck | undefined;
  readonly #life = new Canceller();
  /** Serves from the start, or from a resume, to the next pause. */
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

  /** For what is sent for it. A pause cancels this too. */
  get call(): Call {
    return this.#call;
  }

  /** For waits that outlast a pause. */
  get signal(): CancelSignal {
    return this.#life;
  }

  /** The drive is given this leg, or the same with another speed. */
  setLeg(leg: PreparedLeg): void {
    this.leg = leg;
    this.timeout.setRate(leg.factor);
  }

  /** It takes no more readings of its own, so the axis is polled again. */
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

  /** Nothing more is sent for it. */
  cancel(): void {
    this.#life.cancel();
    this.#stretch.cancel();
    this.timeout.cancel();
    this.rest();
  }

  abort(reason: AbortReason): void {
    this.job?.abort(reason);
    this.partners?.leave();
  }
}
