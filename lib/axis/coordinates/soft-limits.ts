import { MotionError } from "../../common/errors";
import { clamp, round, tidy } from "../../common/numbers";
import { listOf, t, type Text } from "../../common/text";
import { type AxisSettings, hasLimits } from "../settings";
import type { Reference } from "./reference";
import type { Scale } from "./scale";

/** The travel that an axis is kept to. In counts the limits are rounded inwards, so they are never passed. */
export class SoftLimits {
  readonly exist: boolean;

  constructor(
    private readonly settings: AxisSettings,
    private readonly scale: Scale,
    private readonly reference: Reference,
  ) {
    this.exist = hasLimits(settings);
  }

  /** The last count in a direction of the drive. Infinite where there is no limit. */
  end(direction: number): number {
    const limit = direction * this.scale.sign > 0 ? this.#positions.max : this.#positions.min;
    if (limit === null) return direction * Infinity;
    return (direction > 0 ? Math.floor : Math.ceil)(this.scale.toCount(limit));
  }

  /** The whole count for a position, which must be inside the limits. */
  countAt(position: number): number {
    const { min, max } = this.#positions;
    if (position < (min ?? -Infinity) || position > (max ?? Infinity)) throw this.#outside(position);
    return clamp(round(this.scale.toCount(position)), this.end(-1), this.end(1));
  }

  /**
   * Checks the end of a relative move. An axis outside its limits may move towards them. If the target is also outside,
   * the axis must be at rest first: otherwise it could brake past the target, and go back out to it.
   */
  countAfter(from: number, exact: number, target: number, moving: boolean): number {
    const direction = Math.sign(target - from);
    if (direction === 0) return target;
    const position = this.scale.toPosition(exact);
    if (moving) this.countAt(position);
    const { min, max } = this.#positions;
    const isPast =
      direction * this.scale.sign > 0 ? position > (max ?? Infinity) : position < (min ?? -Infinity);
    if (isPast) throw this.#outside(position);
    return (direction > 0 ? Math.min : Math.max)(target, this.end(direction));
  }

  atEnd(count: number): MotionError {
    const position = `${this.scale.toPosition(count)} ${this.settings.unit}`;
    return new MotionError(
      "OUT_OF_RANGE",
      t`At ${position}, ${this.#text()} leave no room that way. Go the other way.`,
    );
  }

  /** The present positions of the limits. After a lost count, they differ from the settings. */
  get #positions(): Pick<AxisSettings, "min" | "max"> {
    const { settings, scale, reference } = this;
    if (!reference.isShifted) return settings;
    const shifted = (limit: number | null): number | null =>
      limit === null ? null : tidy(limit - scale.toUnits(reference.shift));
    return { min: shifted(settings.min), max: shifted(settings.max) };
  }

  #outside(position: number): MotionError {
    const target = `${position} ${this.settings.unit}`;
    return new MotionError(
      "OUT_OF_RANGE",
      t`The target ${target} is outside ${this.#text()}. Give one inside them.`,
    );
  }

  #text(): Text {
    const { min, max } = this.#positions;
    const limits = [...(min === null ? [] : [t`min ${min}`]), ...(max === null ? [] : [t`max ${max}`])];
    return this.reference.isShifted
      ? t`the soft limits (${listOf(limits)} until the next homing, because the drive has lost its count)`
      : t`the soft limits (${listOf(limits)})`;
  }
}
