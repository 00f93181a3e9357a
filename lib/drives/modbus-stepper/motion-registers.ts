import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { fromPair, POSITIONING, REGISTER } from "../../protocols/modbus-stepper/registers";
import type { Master } from "../modbus/master";
import type { Program } from "./program";

const FIRST = REGISTER.decelerationPair;
const COUNT = REGISTER.positioning - FIRST + 1;
const WRITE_ROUNDS = 3;

/**
 * The registers that shape a motion. Only those that seem to differ are written, but all are read back before
 * the motion starts, because a drive may have restarted, or may acknowledge a write and ignore it.
 */
export class MotionRegisters {
  #held: readonly number[] | undefined;

  constructor(private readonly master: Master) {}

  async load({ registers }: Program, call: Call): Promise<void> {
    for (let round = 0; round < WRITE_ROUNDS; round++) {
      const differing = this.#differing(registers);
      this.#held = undefined;
      for (const [register, values] of differing) await this.master.write(register, values, call);
      this.#held = await this.master.read(FIRST, COUNT, call);
      if (this.#differing(registers).length === 0) return;
    }
    const lost = this.#differing(registers).map(([register]) => register);
    throw new MotionError(
      "REJECTED",
      `The drive does not keep register ${lost.join(" and ")}. Try a longer gapMs in the bus.`,
    );
  }

  /** Whether the drive was last seen in absolute positioning, which it leaves by itself only at a restart. */
  get isAbsolute(): boolean {
    return this.#held?.[REGISTER.positioning - FIRST] === POSITIONING.absolute;
  }

  /** Whether the drive has lost what was last read back. */
  async haveChanged(call: Call): Promise<boolean> {
    const held = this.#held;
    if (!held) return false;
    const words = await this.master.read(FIRST, REGISTER.motion - FIRST, call);
    return held === this.#held && words.some((word, index) => word !== held[index]);
  }

  /** How long a move takes with the values that were read back. */
  durationMs(distance: number): number {
    const ramps = (this.#perRamp(REGISTER.accelerationPair) + this.#perRamp(REGISTER.decelerationPair)) / 2;
    const peak = this.#peakSpeed(distance, ramps);
    return distance === 0 ? 0 : 1000 * (Math.abs(distance) / peak + peak * ramps);
  }

  /**
   * How long it takes to brake after running up over a distance, and to come back from there at another speed.
   * Infinite if the drive has been changed since the values were read back.
   */
  overrunMs(distance: number, returnSpeed: number): number {
    if (!this.#held) return Infinity;
    const peak = this.#peakSpeed(distance, this.#perRamp(REGISTER.accelerationPair) / 2);
    const brakingS = peak * this.#perRamp(REGISTER.decelerationPair);
    return distance === 0 ? 0 : 1000 * (brakingS + (peak * brakingS) / 2 / returnSpeed);
  }

  forget(): void {
    this.#held = undefined;
  }

  #pair(register: number): number {
    return fromPair(this.#held?.slice(register - FIRST) ?? []);
  }

  /** The seconds that a ramp takes for each step per second. */
  #perRamp(register: number): number {
    return this.#pair(register) > 0 ? 1 / this.#pair(register) : 0;
  }

  #peakSpeed(distance: number, ramps: number): number {
    return Math.min(Math.max(this.#pair(REGISTER.speedPair), 1), Math.sqrt(Math.abs(distance) / ramps));
  }

  #differing(registers: Program["registers"]): [number, readonly number[]][] {
    return [...registers].filter(([register, values]) =>
      values.some((value, index) => this.#held?.[register - FIRST + index] !== value),
    );
  }
}
