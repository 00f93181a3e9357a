import type { Call } from "../../common/call";
import { checkRange, MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { Job } from "../commands/job";
import type { Drive, Motion, Sender, Travel } from "../drive";
import type { AxisMemory } from "../memory";
import type { Supervisor } from "../supervisor";

/** The feed hold and the feed override of an axis: its own and its machine's together. */
export class Feed {
  constructor(
    private readonly memory: Pick<AxisMemory, "pausedAt" | "overridePercent">,
    private readonly supervisor: Supervisor,
    private readonly drive: Sender & Pick<Drive, "readOwnSpeed">,
    /** The top speed in steps per second. A faster command has been refused already, except for rounding errors. */
    private readonly maxSpeed = Infinity,
  ) {}

  get ownPercent(): number {
    return this.memory.overridePercent;
  }

  /** What speeds are multiplied by. */
  get factor(): number {
    return (this.ownPercent * this.supervisor.overridePercent) / 10_000;
  }

  /** A homing keeps its speeds, so that it finds the same edge each time. */
  factorFor(job: Job | undefined): number {
    return job?.spec.isHoming ? 1 : this.factor;
  }

  get isPaused(): boolean {
    return this.memory.pausedAt !== undefined || this.supervisor.isPaused || this.factor === 0;
  }

  /** Applies the override to a signed speed in steps per second. The result is never below the drive's lowest speed. */
  scale(speed: number, factor = this.factor): number {
    const scaled = Math.min(factor * Math.abs(speed), this.maxSpeed);
    return scaled === Math.abs(speed) ? speed : Math.sign(speed) * Math.max(scaled, this.drive.speedRange[0]);
  }

  /** Applies the override to a motion. A motion without a speed stays unchanged. */
  async apply(motion: Motion, call: Call, factor = this.factor): Promise<Motion> {
    if (!("speed" in motion)) return motion;
    if (factor === 1 && this.maxSpeed === Infinity) return motion;
    return { ...motion, speed: this.scale(await this.speedOf(motion, call), factor) };
  }

  /** The speed of a motion before the override is applied. */
  async speedOf({ speed }: Travel, call: Call): Promise<number> {
    if (speed !== null) return speed;
    const own = await this.drive.readOwnSpeed?.(call);
    if (own !== undefined && own <= this.maxSpeed) return own;
    if (this.maxSpeed < Infinity) {
      checkRange(t`The <maxSpeed>`, this.maxSpeed, ...this.drive.speedRange, "steps/s");
      return this.maxSpeed;
    }
    throw new MotionError(
      "UNSUPPORTED",
      t`The override cannot slow this move down, because it has no speed. Give it one, or set the override to 100.`,
    );
  }
}
