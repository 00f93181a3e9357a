import { tidy } from "../../common/numbers";
import type { Profile } from "./profile";

const MS_PER_1000 = 1e6;

/** Converts between steps and the units of a profile. A drive with no position keeps its own unit of speed. */
export class Units {
  /** The steps per second of one rpm. */
  readonly #perRpm: number;
  readonly #perSpeed: number;

  constructor(
    private readonly profile: Profile,
    stepsPerTurn = 60,
  ) {
    this.#perRpm = stepsPerTurn / 60;
    this.#perSpeed = profile.speed.unit === "rpm" ? this.#perRpm : 1;
  }

  speedInSteps(speed: number): number {
    return tidy(speed * this.#perSpeed);
  }

  speedOf(steps: number): number {
    return Number((steps / this.#perSpeed).toPrecision(12));
  }

  rampInSteps(ramp: number): number {
    const unit = this.profile.ramps?.unit;
    return unit === "steps/s2" ? ramp : this.#perRpm * (unit === "rpm/s" ? ramp : MS_PER_1000 / ramp);
  }

  rampOf(steps: number): number {
    const [unit, rpm] = [this.profile.ramps?.unit, steps / this.#perRpm];
    return tidy(unit === "steps/s2" ? steps : unit === "rpm/s" ? rpm : MS_PER_1000 / rpm);
  }
}
