import { mod, tidy } from "../../common/numbers";
import type { AxisSettings } from "../settings";
import type { Reference } from "./reference";

/** A fraction of a step below this is floating-point noise. */
export const STEP_NOISE = 1e-6;

/** Converts between the user's units and the drive's steps. Nothing is rounded to whole steps here. */
export class Scale {
  readonly sign: 1 | -1;
  /** The steps of one turn, for an axis with `modulo`. */
  readonly turn: number | undefined;
  readonly #stepsPerUnit: number;

  constructor(
    { stepsPerUnit, invert, modulo }: AxisSettings,
    private readonly reference: Reference,
  ) {
    this.sign = invert ? -1 : 1;
    this.#stepsPerUnit = this.sign * stepsPerUnit;
    this.turn = modulo === null ? undefined : tidy(modulo * stepsPerUnit);
  }

  /** Converts a distance or a speed. A position needs `toCount`. */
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
    const { turn, reference } = this;
    return this.toUnits(
      turn === undefined ? count + reference.offset : this.sign * this.withinTurn(count, turn),
    );
  }

  /** The steps from the zero to a count, in the user's positive direction and without whole turns. */
  withinTurn(count: number, turn: number): number {
    const steps = mod(this.sign * (mod(count, turn) + mod(this.reference.offset, turn)), turn);
    return Math.min(steps, turn - steps) < STEP_NOISE ? 0 : steps;
  }
}
