import type { CancelSignal } from "../../common/cancellation";
import { Deadline } from "../../common/deadline";
import { now, Wakeup } from "../../common/time";
import type { IoFeedback, MotionFeedback, Report } from "../../protocols/robomodule/frames";
import { speedAt } from "./setpoints";
import type { RoboSettings } from "./settings";
import { Stillness } from "./stillness";

/** What a drive in a mode reports by itself. */
export class Feedback {
  motion: MotionFeedback | undefined;
  io: IoFeedback | undefined;
  /** The levels in `io` that this model reports. */
  inputs: Readonly<Record<string, boolean>> = {};
  /** A fault lasts until the drive is reset. */
  fault: string | undefined;
  /** When the last motion or error frame came, and the first of an unbroken series. */
  heardAt = -Infinity;
  #firstHeardAt = Infinity;
  /** When the last frame with the inputs came. */
  ioHeardAt = -Infinity;
  /** In counts per ms. */
  #velocity = 0;
  readonly stillness: Stillness;
  readonly #wakeup = new Wakeup();

  constructor(
    private readonly settings: RoboSettings,
    private readonly onNews: () => void,
  ) {
    this.stillness = new Stillness(settings);
  }

  /** Whether feedback has come for long enough to tell rest from motion. */
  get isSettled(): boolean {
    return this.heardAt - this.#firstHeardAt >= this.stillness.firstLookMs;
  }

  /** Where the motor is now, which is further on than the last frame said. */
  get position(): number {
    return Math.round(
      (this.motion?.position ?? 0) + (this.stillness.isStill ? 0 : this.#velocity * (now() - this.heardAt)),
    );
  }

  hear(report: Report): void {
    if (report.type === "ping") return;
    if (report.type === "io") {
      const { ctl1, ctl2, dsin } = this.io ?? report;
      this.io = report;
      this.ioHeardAt = now();
      this.inputs = levelsIn(report);
      if (ctl1 !== report.ctl1 || ctl2 !== report.ctl2 || dsin !== report.dsin) this.onNews();
      return;
    }
    const time = now();
    if (report.type === "error") {
      if (report.fault !== this.fault) this.onNews();
      this.fault = report.fault;
      // Only a stall proves that the drive is in a mode.
      if (report.fault !== "stall") return;
    } else {
      this.motion = report;
      this.#velocity = speedAt(report.rpm, this.settings) / 1000;
    }
    // A stalled drive may send nothing else, and it has stopped.
    const wasStill = this.stillness.isStill;
    this.stillness.see(this.motion?.position ?? 0, time);
    if (this.stillness.isStill && !wasStill) this.onNews();
    this.heardAt = time;
    this.#firstHeardAt = Math.min(this.#firstHeardAt, time);
    this.#wakeup.notify();
  }

  /** Waits for settled feedback with a frame from after `since`. False if the drive is silent for `silenceMs`. */
  async after(since: number, silenceMs: number, signal: CancelSignal | undefined): Promise<boolean> {
    while (this.heardAt <= since || !this.isSettled) {
      if (!(await this.#wakeup.wait(silenceMs, signal, new Deadline()))) return false;
    }
    return true;
  }

  /** The series of feedback frames has been broken. */
  interrupt(): void {
    this.#firstHeardAt = Infinity;
    this.stillness.forget();
  }

  clear(): void {
    this.interrupt();
    this.motion = this.io = this.fault = undefined;
    this.inputs = {};
  }
}

function levelsIn({ ctl1, ctl2, dsin, chz }: IoFeedback): Record<string, boolean> {
  const levels = Object.entries({ ctl1, ctl2, dsin, chz });
  return Object.fromEntries(levels.filter((entry): entry is [string, boolean] => entry[1] !== null));
}
