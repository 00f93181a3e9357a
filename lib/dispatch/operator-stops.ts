import type { Commandable } from "../axis/commandable";
import type { Sequence } from "../axis/commands/origin";

export type Stoppable = Pick<Commandable, "operatorStopAt" | "isInCycle">;

/** Knows when an operator has stopped what, and so which sequences have been ended. */
export class OperatorStops {
  #time = 0;
  #allStoppedAt = -Infinity;

  /** Gives the wall clock, so that a time outlasts a restart. This clock never goes back, and each stop advances it. */
  now(): number {
    this.#time = Math.max(this.#time, Date.now());
    return this.#time;
  }

  /** Ends the sequences under way, as far as they concern this axis. The caller sends the stop itself. */
  stopOne(target: Commandable): void {
    target.interrupt(this.#tick());
  }

  /** Like `stopOne` for every axis, even one deployed later. The sequence `own` goes on. Gives the time of the stop. */
  stopAll(targets: readonly Commandable[], own: Sequence): number {
    this.#allStoppedAt = this.mark(targets, own);
    for (const target of targets) target.interrupt(this.#allStoppedAt);
    return this.#allStoppedAt;
  }

  /** Gives the time for a stop of these targets, which the caller stores. The stop ends every sequence except `own`. */
  mark(targets: readonly Stoppable[] = [], own?: Sequence): number {
    const goesOn = own && !this.hasEnded(own, targets);
    const time = this.#tick();
    if (goesOn) own.since = time;
    return time;
  }

  hasEnded({ since, run }: Sequence, targets: readonly Stoppable[]): boolean {
    if (run?.hasEnded) return true;
    return since < this.#allStoppedAt || targets.some(({ operatorStopAt }) => since < operatorStopAt);
  }

  #tick(): number {
    this.#time = this.now() + 1;
    return this.#time;
  }
}
