import type { Argument, Command, CommandSpec, Values } from "../../common/arguments";
import { checkRange } from "../../common/errors";
import { round } from "../../common/numbers";
import type { Sender } from "../drive";
import type { AxisSettings } from "../settings";
import type { Reference } from "./reference";
import { Scale } from "./scale";
import { SoftLimits } from "./soft-limits";

/** Turns values in the user's units into the drive's, inside the soft limits and the drive's range. */
export class Coordinates {
  readonly scale: Scale;
  readonly limits: SoftLimits;

  constructor(
    private readonly settings: AxisSettings,
    private readonly drive: Sender,
    readonly reference: Reference,
  ) {
    this.scale = new Scale(settings, reference);
    this.limits = new SoftLimits(settings, this.scale, reference);
  }

  /** Refuses a motion that is wrong wherever the axis stands. */
  check({ values }: Command, spec: CommandSpec): void {
    // A command that waits before it may put the soft limits back.
    if (this.reference.isShifted) return;
    for (const [name, { measure }] of Object.entries(spec.arguments)) {
      const value = values[name];
      if (typeof value === "number" && measure === "position") this.limits.countAt(value);
      if (typeof value === "number" && measure === "speed") this.speed(value);
    }
  }

  /** The count at a position. */
  countAt(position: number): number {
    return this.inRange(this.limits.countAt(position));
  }

  /** The count that the drive would hold at a position, had it no offset. */
  wholeSteps(position: number): number {
    return this.inRange(round(this.scale.toSteps(position)));
  }

  inRange(count: number): number {
    checkRange("The position", count, ...this.drive.countRange, "steps");
    return count;
  }

  /** In steps per second, signed. */
  speed(units: number): number {
    const speed = this.scale.toSteps(units);
    checkRange("The speed", Math.abs(speed), ...this.drive.speedRange, "steps/s");
    return speed;
  }

  /** That of a move, without sign. Null for the drive's own. */
  moveSpeed(asked: number | undefined): number | null {
    const units = asked ?? this.settings.speed;
    return units === null ? null : Math.abs(this.speed(units));
  }

  /** The arguments that come from the drive's capabilities, in the drive's terms. */
  ownValues({ name, values }: Command, override = (speed: number) => speed): Values {
    const specs = Object.entries(this.drive.capabilities.commands[name]?.arguments ?? {});
    return Object.fromEntries(specs.map(([key, spec]) => [key, this.#convert(spec, values[key], override)]));
  }

  /** A count as the user knows it. */
  describe(count: number): string {
    return `${this.scale.toPosition(count)} ${this.settings.unit}`;
  }

  #convert({ measure }: Argument, value: unknown, override: (speed: number) => number): unknown {
    if (measure === "direction" && value !== undefined && this.scale.sign < 0) {
      return value === "positive" ? "negative" : "positive";
    }
    if (typeof value !== "number") return value;
    if (measure === "position") return this.countAt(value);
    if (measure === "speed") return override(Math.abs(this.speed(value)));
    return measure === "signed" ? this.scale.sign * value + 0 : value;
  }
}
