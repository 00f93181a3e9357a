import { CANCELLED } from "../../common/cancellation";
import { t } from "../../common/text";
import type { Gate, GatedAxis } from "../admission";
import type { Job } from "../commands/job";
import { handle, type Handlers } from "../commands/table";
import type { Waits } from "../inputs/waits";
import type { AxisMemory } from "../memory";

interface ControlledAxis extends GatedAxis {
  readonly memory: Pick<AxisMemory, "pausedAt" | "overridePercent">;
  readonly gate: Gate;
  readonly waits: Waits;
  readonly onChange: () => void;
}

/** Carries out pause, resume and override, and tells the parts of an axis when the axis is paused or resumed. */
export class FeedControl {
  #wasPaused: boolean;

  readonly #handlers: Handlers<"feed", Job, void> = {
    pause: (_, job) => {
      this.axis.memory.pausedAt = job.origin.order;
      this.sync();
      this.#finishAtRest(job);
    },
    resume: (_, job) => {
      this.endPause(job.origin.order);
      const notice = t`"${this.axis.settings.name}" stays paused, because its machine is, or an override is 0.`;
      job.finish(this.axis.feed.isPaused ? { notice } : {});
    },
    override: ({ percent }, job) => {
      this.axis.memory.overridePercent = percent;
      this.sync();
      this.#finishAtRest(job);
    },
  };

  constructor(private readonly axis: ControlledAxis) {
    const { memory, supervisor } = axis;
    // The machine may have ended the pause while the axis had no node.
    if ((memory.pausedAt ?? Infinity) < supervisor.resumedAt) memory.pausedAt = undefined;
    this.#wasPaused = axis.feed.isPaused;
    axis.waits.setPaused(this.#wasPaused);
  }

  execute(job: Job): void {
    try {
      this.axis.gate.admitArrival(job);
      handle(this.#handlers, job.command, job);
    } catch (error) {
      job.fail(error);
    }
  }

  /** Ends the axis's own pause, but not a pause of its machine. A slow resume or stop leaves a later pause alone. */
  endPause(order: number): void {
    if (order < (this.axis.memory.pausedAt ?? 0)) return;
    this.axis.memory.pausedAt = undefined;
    if (this.#wasPaused) this.sync();
  }

  /** Is called when a pause or an override may have changed, on the axis or in its machine. */
  sync(): void {
    const { executor, feed, queue, monitor, waits, onChange } = this.axis;
    const { partners, job } = executor.motion ?? {};
    if (feed.isPaused !== this.#wasPaused) {
      this.#wasPaused = feed.isPaused;
      if (feed.isPaused) queue.abortUnpausable(job);
      executor.syncPause();
      partners?.syncPause?.();
      queue.syncPause();
      waits.setPaused(feed.isPaused);
    }
    // A motion under way takes a new override with its next reading.
    if (executor.state === "running") monitor.wake();
    onChange();
  }

  #finishAtRest(job: Job): void {
    const { executor, feed, queue } = this.axis;
    const wasEndedByStop = (): boolean => !feed.isPaused && queue.wasStoppedAfter(job.origin.order);
    (feed.isPaused ? executor.awaitStop(job.call) : Promise.resolve()).then(
      () => (wasEndedByStop() ? job.abort("stopped") : job.finish()),
      (error: unknown) => (error === CANCELLED ? job.abort("closed") : job.fail(error)),
    );
  }
}
