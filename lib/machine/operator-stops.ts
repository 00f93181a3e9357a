import type { Commandable } from "../axis/commandable";

/** What a message knows of the sequence that it is part of. */
export interface Sequence {
  /** When it set out, on the clock of `OperatorStops`. */
  since: number;
  /** False for a message that has come to its first node. */
  readonly isUnderWay: boolean;
}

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

  /** The same for every axis, also those that are deployed later. The sequence that asks for it goes on. */
  stopAll(targets: readonly Commandable[], own: Sequence): void {
    const wasEnded = this.hasEnded(own, targets);
    this.#allStoppedAt = this.#tick();
    if (!wasEnded) own.since = this.#allStoppedAt;
    for (const target of targets) target.interrupt(this.#allStoppedAt);
  }

  hasEnded({ since }: Sequence, targets: readonly Commandable[]): boolean {
    return since < this.#allStoppedAt || targets.some(({ operatorStopAt }) => since < operatorStopAt);
  }

  #tick(): number {
    this.#time = this.now() + 1;
    return this.#time;
  }
}
