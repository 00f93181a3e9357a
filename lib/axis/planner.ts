import type { Argument, Command, Values } from "../common/arguments";
import { checkRange } from "../common/errors";
import { round, tidy } from "../common/numbers";
import { isCommon, unsupported } from "./commands";
import type { Motion, Reading, Sender } from "./drive";
import type { Aim, AxisMemory } from "./memory";
import { Scale } from "./scale";
import type { AxisSettings } from "./settings";
import { SoftLimits } from "./soft-limits";

export interface Plan {
  /** Null when there is less than a step to go. */
  readonly motion: Motion | null;
  readonly aim?: Aim;
}

/** Where a motion starts. */
export type Origin = Pick<Reading, "count" | "moving">;

/** Turns a command in the user's units into a motion in steps, inside the soft limits and the drive's range. */
export class Planner {
  readonly scale: Scale;
  readonly #limits: SoftLimits;

  constructor(
    private readonly settings: AxisSettings,
    private readonly drive: Sender & { readonly toleranceSteps?: number },
    private readonly memory: Pick<AxisMemory, "offset" | "aim">,
  ) {
    this.scale = new Scale(settings, memory);
    this.#limits = new SoftLimits(settings, this.scale);
  }

  /** Refuses what is wrong wherever the axis stands. */
  check(command: Command): void {
    const { position, speed } = command.values;
    this.ownValues(command);
    if (command.name === "moveTo" && typeof position === "number") this.#limits.countAt(position);
    if (isCommon(command) && typeof speed === "number") this.#speed(speed);
  }

  plan(command: Command, origin: Origin): Plan {
    const values = this.ownValues(command);
    if (!isCommon(command)) return { motion: this.#ownMotion(command.name, values) };
    switch (command.name) {
      case "moveTo": {
        const { position, speed } = command.values;
        const target = this.#count(this.#limits.countAt(position));
        const aim = { exact: this.scale.toCount(position), count: target };
        return { motion: { kind: "moveTo", target, speed: this.#moveSpeed(speed), values }, aim };
      }
      case "moveBy":
        return this.#moveBy(command.values.distance, this.#moveSpeed(command.values.speed), origin, values);
      case "run":
      case "jog":
        return { motion: this.#run(command.name, this.#speed(command.values.speed), origin, values) };
      default:
        return { motion: { kind: "home", values } };
    }
  }

  /** The arguments that come from the drive's capabilities, in the drive's terms. */
  ownValues({ name, values }: Command): Values {
    const specs = Object.entries(this.drive.capabilities.commands[name]?.arguments ?? {});
    return Object.fromEntries(specs.map(([key, spec]) => [key, this.#convert(spec, values[key])]));
  }

  /** The count that the drive would hold at a position, had it no offset. */
  wholeSteps(position: number): number {
    return this.#count(round(this.scale.toSteps(position)));
  }

  #convert({ measure }: Argument, value: unknown): unknown {
    if (measure === "direction" && value !== undefined && this.scale.sign < 0) {
      return value === "positive" ? "negative" : "positive";
    }
    if (typeof value !== "number") return value;
    if (measure === "position") return this.#count(this.#limits.countAt(value));
    if (measure === "speed") return Math.abs(this.#speed(value));
    return measure === "signed" ? this.scale.sign * value + 0 : value;
  }

  #ownMotion(name: string, values: Values): Motion {
    const specs = Object.values(this.drive.capabilities.commands[name]?.arguments ?? {});
    if (this.#limits.exist && !specs.some(({ measure }) => measure === "position")) {
      throw unsupported(name, "It has no position to end at, so it could not keep the axis's soft limits.");
    }
    return { kind: "own", name, values };
  }

  #moveBy(units: number, speed: number | null, origin: Origin, values: Values): Plan {
    const steps = this.scale.toSteps(units);
    const from = this.#startOf(origin);
    const exact = tidy(from.exact + steps);
    // Moves of less than a step add up until they make a whole one.
    let target = Math.abs(steps) < 1 ? from.count + Math.trunc(tidy(exact - from.count)) : round(exact);
    if (origin.count === null) this.#refuseWithoutCount("moveBy");
    else target = this.#count(this.#limits.countAfter(from.count, exact, target, origin.moving));

    const aim = { exact, count: target };
    const distance = target - from.count;
    if (distance === 0) return { motion: null, aim };
    checkRange("The distance", distance, ...this.drive.countRange, "steps");
    return {
      motion: { kind: "moveBy", distance, target: origin.count === null ? null : target, speed, values },
      aim,
    };
  }

  /** The last target if the axis rests there, so that rounding never adds up. */
  #startOf({ count, moving }: Origin): Aim {
    const { aim } = this.memory;
    const isThere =
      aim && !moving && (count === null || Math.abs(count - aim.count) <= (this.drive.toleranceSteps ?? 0));
    return isThere ? aim : { exact: count ?? 0, count: count ?? 0 };
  }

  /** Towards a soft limit the drive is sent a move, so that it stops there even if the host does not. */
  #run(name: string, speed: number, { count }: Origin, values: Values): Motion {
    const direction = Math.sign(speed);
    const refusal = this.#limits.exist ? this.drive.refusal?.("moveTo") : undefined;
    if (refusal) throw unsupported(name, `It could not keep the axis's soft limits. ${refusal}`);
    const target = this.#limits.end(direction);
    if (!Number.isFinite(target)) return { kind: "run", speed, values };
    if (count === null) this.#refuseWithoutCount(name);
    else if (direction * (target - count) <= 0) throw this.#limits.atEnd(count);
    return { kind: "moveTo", target: this.#count(target), speed: Math.abs(speed), values };
  }

  #refuseWithoutCount(name: string): void {
    if (!this.#limits.exist) return;
    throw unsupported(
      name,
      "The drive does not report its position, so only moveTo can keep the soft limits.",
    );
  }

  #moveSpeed(speed: number | undefined): number | null {
    const units = speed ?? this.settings.speed;
    return units === null ? null : Math.abs(this.#speed(units));
  }

  #speed(units: number): number {
    const speed = this.scale.toSteps(units);
    checkRange("The speed", Math.abs(speed), ...this.drive.speedRange, "steps/s");
    return speed;
  }

  #count(count: number): number {
    checkRange("The position", count, ...this.drive.countRange, "steps");
    return count;
  }
}
