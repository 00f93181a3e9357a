import { tidy } from "../../common/numbers";
import type { AxisSettings } from "../settings";
import type { Reference } from "./reference";

/** Converts between the user's units and the drive's steps. Nothing is rounded to whole steps here. */
export class Scale {
  readonly sign: 1 | -1;
  readonly #stepsPerUnit: number;

  constructor(
    { stepsPerUnit, invert }: AxisSettings,
    private readonly reference: Reference,
  ) {
    this.sign = invert ? -1 : 1;
    this.#stepsPerUnit = this.sign * stepsPerUnit;
  }

  /** For a distance or a speed. */
  toSteps(units: number): number {
    return tidy(units * this.#stepsPerUnit);
  }

  toUnits(steps: number): number {
    return tidy(steps / this.#stepsPerUnit);
  }

  toCount(position: number): number {
    return tidy(this.toSteps(position) - this.reference.offset);
  }

  toPosition(count: number): number {
    return this.toUnits(count + this.reference.offset);
  }
}
