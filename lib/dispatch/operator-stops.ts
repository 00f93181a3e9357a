import type { Commandable } from "../axis/commandable";
import type { Sequence } from "../axis/commands/origin";

export type Stoppable = Pick<Commandable, "operatorStopAt">;

/** Knows when an operator has stopped what, and so which sequences have been ended. */
export class OperatorStops {
  #time = 0;
  #allStoppedAt = -Infinity;

  /** The wall clock, so that a time outlasts a restart. It never goes back, and each stop puts it forward. */
  now(): number {
    this.#time = Math.max(this.#time, Date.now());
    return this.#time;
  }

  /** Ends the sequences under way, as far as they concern this axis. The caller sends the stop itself. */
  stopOne(target: Commandable): void {
    target.interrupt(this.#tick());
  }

  /** The same for every axis, also those that are deployed later. The sequence that asks for it goes on. Gives the time. */
  stopAll(targets: readonly Commandable[], own: Sequence): number {
    this.#allStoppedAt = this.mark(targets, own);
    for (const target of targets) target.interrupt(this.#allStoppedAt);
    return this.#allStoppedAt;
  }

  /** The time for a stop of these, which the caller keeps. It ends all sequences under way but its own. */
  mark(targets: readonly Stoppable[] = [], own?: Sequence): number {
    const goesOn = own && !this.hasEnded(own, targets);
    const time = this.#tick();
    if (goesOn) own.since = time;
    return time;
  }

  hasEnded({ since }: Sequence, targets: readonly Stoppable[]): boolean {
    return since < this.#allStoppedAt || targets.some(({ operatorStopAt }) => since < operatorStopAt);
  }

  #tick(): number {
    this.#time = this.now() + 1;
    return this.#time;
  }
}
