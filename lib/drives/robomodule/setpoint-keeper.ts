import type { Reading } from "../../axis/drive";
import type { Call } from "../../common/call";
import { t, type Text } from "../../common/text";
import { now } from "../../common/time";
import type { Setpoint } from "../../protocols/robomodule/frames";
import { farAhead, RUN_COUNTS } from "./setpoints";

/** The speed is measured over spans of `SPAN_MS`, after the usual ramp. */
const RAMP_MS = 200;
const SPAN_MS = 300;
const TOLERANCE = 0.07;
const RESENDS = 2;

export interface Kept {
  /** In counts per second, as the drive was told. */
  readonly speed: number;
  /** What the setpoint's position is: where a move ends, a far place that stands for a run, or unused. */
  readonly target: "end" | "far" | "none";
  readonly send: (setpoint: Setpoint, call: Call) => Promise<void>;
  readonly warn: (message: Text) => void;
}

/** Checks that the drive follows its setpoint. No data frame is acknowledged, so only the speed shows that it arrived. */
export class SetpointKeeper {
  #spanStart: { readonly count: number; readonly askedAt: number } | undefined;
  #rampEndsAt = now() + RAMP_MS;
  #resends = 0;
  #isJudged = false;

  constructor(
    private setpoint: Setpoint,
    private readonly kept: Kept,
  ) {}

  async see({ count }: Reading, askedAt: number, call: Call): Promise<void> {
    if (count !== null && (this.#movesOn(count) || this.#seemsLost(count, askedAt)))
      await this.kept.send(this.setpoint, call);
  }

  /** Moves a run's target further ahead. The next frame replaces a lost one long before the drive gets there. */
  #movesOn(count: number): boolean {
    const position = farAhead(this.kept.speed, count);
    const gain = Math.abs(position - this.setpoint.position);
    const isLast = Math.abs(position - count) < RUN_COUNTS;
    if (this.kept.target !== "far" || gain <= (isLast ? 0 : RUN_COUNTS / 4)) return false;
    this.setpoint = { ...this.setpoint, position };
    return true;
  }

  #seemsLost(count: number, askedAt: number): boolean {
    const { speed, target, warn } = this.kept;
    if (this.#isJudged || askedAt < this.#rampEndsAt) return false;
    const start = (this.#spanStart ??= { count, askedAt });
    const way = target === "end" ? this.setpoint.position - start.count : speed * Infinity;
    const expected = Math.min(Math.abs(way), (Math.abs(speed) * (askedAt - start.askedAt)) / 1000);
    if (askedAt - start.askedAt < SPAN_MS || expected < 5) return false;
    const covered = Math.sign(way) * ((count - start.count) | 0);
    this.#spanStart = undefined;
    this.#rampEndsAt = askedAt + RAMP_MS;
    this.#isJudged = Math.abs(covered - expected) <= TOLERANCE * expected + 2;
    if (this.#isJudged || this.#resends++ < RESENDS) return !this.#isJudged;
    // The motor may be slowed by its load, or be meant to pull against a load.
    this.#isJudged = true;
    if (covered <= 1)
      warn(
        t`The motor does not follow its motion. Check the bus, its load, and the node's limit for PWM or current.`,
      );
    return false;
  }
}
