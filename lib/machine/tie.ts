import type { Participant } from "../axis/commandable";
import type { Partners } from "../axis/motion/active-motion";

/** Holds the axes of one command together for as long as its motion lasts: all arrive, pause or stop. */
export class Tie implements Partners {
  readonly exist: boolean;
  #isBroken = false;
  #missing: number;
  readonly #releases: (() => void)[] = [];

  constructor(private readonly participants: readonly Participant[]) {
    this.exist = participants.length > 1;
    this.#missing = participants.length;
    for (const { job } of participants) job.onEnd(() => job.ending === "done" || this.leave());
  }

  get isBroken(): boolean {
    return this.#isBroken;
  }

  get isHeld(): boolean {
    return this.participants.some(({ isHeld }) => isHeld);
  }

  syncHold(): void {
    for (const participant of this.participants) participant.syncHold();
  }

  arrive(release?: () => void): void {
    if (release) this.#releases.push(release);
    if (--this.#missing === 0 && !this.#isBroken) for (const each of this.#releases) each();
  }

  /** What has broken it may be about to reach the other axes too, and a new motion must not be preceded by a stop. */
  leave(): void {
    if (!this.#isBroken) queueMicrotask(() => this.withdraw());
    this.#isBroken = true;
  }

  /** Ends the part of each that has not been given something else to do. */
  withdraw(): void {
    for (const participant of this.participants) participant.withdraw("stopped");
  }
}
