import type { Argument, Command, CommandSpec, Values } from "../../common/arguments";
import { checkRange, MotionError } from "../../common/errors";
import { round } from "../../common/numbers";
import { t } from "../../common/text";
import { RAMP_NAMES, type RampName, type Ramps } from "../../common/trapezoid";
import { type Sender } from "../drive";
import type { AxisSettings } from "../settings";
import { CountRange } from "./count-range";
import type { Reference } from "./reference";
import { Scale } from "./scale";
import { SoftLimits } from "./soft-limits";

/** Turns values in the user's units into the drive's, inside the soft limits and the drive's range. */
export class Coordinates {
  readonly scale: Scale;
  readonly limits: SoftLimits;
  readonly range: CountRange;

  constructor(
    private readonly settings: AxisSettings,
    private readonly drive: Sender,
    readonly reference: Reference,
  ) {
    this.scale = new Scale(settings, reference);
    this.limits = new SoftLimits(settings, this.scale, reference);
    this.range = new CountRange(drive, reference, settings.modulo !== null);
  }

  /** The drive's highest speed within the setting `maxSpeed`, in steps per second. Infinite without that setting. */
  get maxSpeed(): number {
    const { maxSpeed } = this.settings;
    const speed = Math.abs(this.scale.toSteps(maxSpeed ?? Infinity));
    return (maxSpeed === null ? undefined : this.drive.speedUpTo?.(speed)) ?? speed;
  }

  /** Refuses a motion that is wrong wherever the axis stands. */
  check({ values }: Command, spec: CommandSpec): void {
    this.ramps(values);
    // An earlier command that is still waiting may put the soft limits back.
    if (this.reference.isShifted) return;
    for (const [name, { measure }] of Object.entries(spec.arguments)) {
      const value = values[name];
      if (typeof value === "number" && measure === "position") this.limits.countAt(value);
      if (typeof value === "number" && measure === "speed") this.speed(value);
    }
  }

  /** The count that the drive would have at a position if there were no offset. */
  wholeSteps(position: number): number {
    return this.range.check(round(this.scale.toSteps(position)));
  }

  /** Checks a speed, and gives it in steps per second, signed. */
  speed(units: number): number {
    const { maxSpeed, speedUnit } = this.settings;
    if (Math.abs(units) > (maxSpeed ?? Infinity)) {
      const message = t`The speed ${Math.abs(units)} ${speedUnit} is above the axis's <maxSpeed> of ${maxSpeed ?? ""}. Give a lower one.`;
      throw new MotionError("OUT_OF_RANGE", message);
    }
    const speed = this.scale.toSteps(units);
    checkRange(
      t`The speed`,
      Math.abs(speed),
      ...this.drive.speedRange,
      this.drive.capabilities.speedUnit ?? "steps/s",
    );
    return speed;
  }

  /** The speed of a move in steps per second, without sign. Null means the drive's own speed. */
  moveSpeed(asked: number | undefined): number | null {
    const { speed, maxSpeed } = this.settings;
    const units = asked ?? (speed === null ? null : Math.min(speed, maxSpeed ?? Infinity));
    return units === null ? null : Math.abs(this.speed(units));
  }

  /** The ramps of a command, or else those of the node. Undefined if both ramps are the drive's own. */
  ramps(values: Values): Ramps | undefined {
    let ramps: Ramps | undefined;
    for (const name of RAMP_NAMES) {
      const units = values[name] ?? this.settings[name];
      if (typeof units === "number") ramps = { ...ramps, [name]: this.#ramp(name, units) };
    }
    return ramps;
  }

  /** The arguments that come from the drive's capabilities, in the drive's terms. */
  ownValues({ name, values }: Command, override = (speed: number) => speed): Values {
    const specs = Object.entries(this.drive.capabilities.commands[name]?.arguments ?? {});
    return Object.fromEntries(specs.map(([key, spec]) => [key, this.#convert(spec, values[key], override)]));
  }

  /** Writes a count as a position with its unit. */
  describe(count: number): string {
    return `${this.scale.toPosition(count)} ${this.settings.unit}`;
  }

  #ramp(name: RampName, units: number): number {
    const { rampRange } = this.drive.capabilities;
    if (!rampRange) {
      const message = t`No motion can set the <${name}> of this drive, or of a broadcast. Leave it out of the command and the node.`;
      throw new MotionError("UNSUPPORTED", message);
    }
    const rate = Math.abs(this.scale.toSteps(units));
    checkRange(
      name === "acceleration" ? t`The acceleration` : t`The deceleration`,
      rate,
      ...rampRange,
      "steps/s²",
    );
    return Math.round(rate);
  }

  #convert({ measure }: Argument, value: unknown, override: (speed: number) => number): unknown {
    if (measure === "direction" && value !== undefined && this.scale.sign < 0) {
      return value === "positive" ? "negative" : "positive";
    }
    if (typeof value !== "number") return value;
    if (measure === "position") return this.range.check(this.limits.countAt(value) - this.reference.bias);
    if (measure === "speed") return override(Math.abs(this.speed(value)));
    return measure === "signed" ? this.scale.sign * value + 0 : value;
  }
}
