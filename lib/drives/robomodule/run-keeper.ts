import type { Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import type { Setpoint } from "../../protocols/robomodule/frames";
import { farAhead, RUN_COUNTS } from "./setpoints";

/** The speed is measured over such spans, after the usual ramp. */
const RAMP_MS = 200;
const SPAN_MS = 300;
const TOLERANCE = 0.07;
const RESENDS = 2;

interface Run {
  /** In counts per second, as the drive was told. */
  readonly speed: number;
  /** Whether it goes as a move to a far place. */
  readonly hasTarget: boolean;
  readonly send: (setpoint: Setpoint, call: Call) => Promise<void>;
  readonly warn: (message: string) => void;
}

/** Keeps a run going. No data frame is acknowledged, so only the speed shows that one has come. */
export class RunKeeper {
  #spanStart: { readonly count: number; readonly elapsedMs: number } | undefined;
  #rampEndsMs = RAMP_MS;
  #resends = 0;
  #isJudged = false;

  constructor(
    private setpoint: Setpoint,
    private readonly run: Run,
  ) {}

  async see({ count }: Reading, elapsedMs: number, call: Call): Promise<void> {
    if (count === null) return;
    const { speed, hasTarget, send } = this.run;
    const position = farAhead(speed, count);
    // A frame that is lost now is made up for by the next, long before the drive gets there.
    const isDue = hasTarget && Math.abs(position - this.setpoint.position) > RUN_COUNTS / 4;
    const isLast =
      hasTarget && position !== this.setpoint.position && Math.abs(position - count) < RUN_COUNTS;
    if (isDue || isLast) this.setpoint = { ...this.setpoint, position };
    if (isDue || isLast || this.#seemsLost(count, elapsedMs)) await send(this.setpoint, call);
  }

  #seemsLost(count: number, elapsedMs: number): boolean {
    if (this.#isJudged || elapsedMs < this.#rampEndsMs) return false;
    const start = (this.#spanStart ??= { count, elapsedMs });
    const expected = (Math.abs(this.run.speed) * (elapsedMs - start.elapsedMs)) / 1000;
    if (elapsedMs - start.elapsedMs < SPAN_MS || expected < 5) return false;
    const covered = Math.sign(this.run.speed) * ((count - start.count) | 0);
    this.#spanStart = undefined;
    this.#rampEndsMs = elapsedMs + RAMP_MS;
    this.#isJudged = Math.abs(covered - expected) <= TOLERANCE * expected + 2;
    if (this.#isJudged || this.#resends++ < RESENDS) return !this.#isJudged;
    // It may be slow for its load, or be meant to pull against one.
    this.#isJudged = true;
    if (covered <= 1)
      this.run.warn(
        "The motor does not follow its run. Check the bus, its load, and the node's limit for PWM or current.",
      );
    return false;
  }
}
