import type { Axis } from "../../axis/axis";
import type { AbortReason, Job } from "../../axis/commands/job";
import { nextOrder } from "../../axis/commands/origin";
import type { CommandQueue } from "../../axis/commands/queue";
import type { Broadcaster, HaltKind } from "../../axis/drive";
import type { AxisMemory } from "../../axis/memory";
import type { Partners } from "../../axis/motion/active-motion";
import { JogHold } from "../../axis/motion/jog-hold";
import type { Call } from "../../common/call";
import { isAway, type MotionError } from "../../common/errors";
import { Timer, until } from "../../common/time";

const RESEND_MS = 250;

/** The last thing that a broadcast has set moving. */
export interface BroadcastMotion {
  readonly job: Job;
  /** Whether the motion may go on with no axis to watch it. */
  readonly isUnwatched: boolean;
  partners?: Partners;
}

/** Knows what a broadcast has started, and stops that motion. The axes that it reaches follow their own drives. */
export class BroadcastExecutor {
  readonly jog: JogHold;
  #motion: BroadcastMotion | undefined;
  /** Resolves when the last stop has been sent, or has failed. */
  #sending: Promise<void> | undefined;
  /** Runs while a stop could not be sent. */
  readonly #resend = new Timer();
  #seenOrder = 0;
  #isClosed = false;

  constructor(
    private readonly sender: Broadcaster,
    private readonly queue: CommandQueue,
    readonly reached: () => readonly Axis[],
    memory: AxisMemory,
    /** Why no frame may be sent on this line, if there is a reason. */
    private readonly lineRefusal: () => MotionError | undefined,
  ) {
    this.jog = new JogHold(memory, () => this.#haltUnasked("stopped"));
  }

  get motion(): BroadcastMotion | undefined {
    return this.#motion;
  }

  /** The queues in which a broadcast takes its turn. */
  get queues(): [CommandQueue, ...CommandQueue[]] {
    return [this.queue, ...this.reached().flatMap(({ queue, isClosing }) => (isClosing ? [] : queue))];
  }

  /** The axes whose stops a broadcast waits for. An offline axis must not delay the rest. */
  get #present(): Axis[] {
    return this.reached().filter(({ monitor, isClosing }) => !monitor.error && !isClosing);
  }

  /** An axis that is stopping would mistake a new motion for a drive that does not obey, and stop the drive again. */
  get isStopping(): boolean {
    return this.#sending !== undefined || this.#present.some(({ executor }) => executor.isStopping);
  }

  get needsLastStop(): boolean {
    return this.#mayMove || this.#sending !== undefined || this.#resend.pending;
  }

  async awaitStop(call: Call): Promise<void> {
    if (this.#sending) await until(this.#sending, call.signal);
    const stops = this.#present.map(({ executor, monitor }) =>
      executor.awaitStop(call).catch((error: unknown) => {
        if (!monitor.error) throw error;
      }),
    );
    await Promise.all(stops);
  }

  async refreshPermits({ signal }: Call): Promise<void> {
    await Promise.all(this.reached().map(({ permit }) => permit.refresh(signal)));
  }

  /** After a stop of any one axis, the button of a broadcast jog must be released too. */
  noticeStops(): void {
    if (this.reached().some(({ queue }) => queue.wasStoppedAfter(this.#seenOrder))) this.jog.latch();
    this.#seenOrder = nextOrder();
  }

  /** Aborts a job that has no turn on some axis, because that axis was deployed while the job waited. */
  checkTurns(job: Job, queues: readonly CommandQueue[]): void {
    if (!this.queues.every((queue) => queues.includes(queue))) job.abort("closed");
  }

  /** Something that may move the drives is about to be sent. */
  takeOver(motion: BroadcastMotion): void {
    this.#resend.cancel();
    this.#motion?.partners?.leave();
    this.#motion = motion;
    for (const { executor } of this.reached()) executor.isResponsible = true;
  }

  /** The broadcast stop goes first, and then each axis stops and checks its own drive. */
  halt(kind: HaltKind, reason: AbortReason, order: number): Promise<void> {
    const motion = this.#motion;
    // A broadcast motion from before the refusal has to be stopped all the same.
    const refusal = this.needsLastStop ? undefined : this.lineRefusal();
    this.#motion = undefined;
    this.jog.end();
    this.queue.abortAll(reason, ({ mayMove }) => mayMove);
    const sent = refusal ? Promise.reject(refusal) : this.#send(kind);
    for (const axis of this.reached())
      if (!axis.isClosing) axis.halt(kind, order, reason === "locked" ? reason : undefined);
    motion?.job.noteMotionStopped(reason);
    motion?.partners?.leave();
    this.#seenOrder = nextOrder();
    return sent;
  }

  /** The positions of the drives are not known, so a broadcast motion cannot be resumed. */
  pause(): void {
    this.jog.latch();
    this.end("stopped");
  }

  /** Stops the broadcast motion, unless it has ended. */
  end(reason: AbortReason, kind: HaltKind = "stop"): void {
    if (this.#mayMove) this.#haltUnasked(reason, kind);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    this.jog.close();
    if (this.#mayMove) await this.halt("stop", "closed", nextOrder()).catch(() => undefined);
    this.jog.end();
    this.#resend.cancel();
  }

  get #mayMove(): boolean {
    if (!this.#motion) return false;
    if (this.#motion.isUnwatched) return !this.sender.stopReleasesMotor;
    return this.reached().some(({ monitor, executor }) =>
      executor.motion ? !executor.motion.job : monitor.reading?.moving,
    );
  }

  /** Sends a stop that no message waits for. A stop that fails is sent again, and the axes log why. */
  #haltUnasked(reason: AbortReason, kind: HaltKind = "stop"): void {
    this.halt(kind, reason, nextOrder()).catch(() => undefined);
  }

  /** The stop is repeated while the bus is down, because a drive without a node has no axis to remember the stop. */
  #send(kind: HaltKind): Promise<void> {
    this.#resend.cancel();
    const sent = this.sender.halt(kind, { priority: "stop" });
    const sending: Promise<void> = sent
      .catch((error: unknown) => {
        if (isAway(error) && !this.#isClosed) this.#resend.start(RESEND_MS, () => void this.#send(kind));
      })
      .finally(() => {
        if (this.#sending === sending) this.#sending = undefined;
      });
    this.#sending = sending;
    return sent;
  }
}
