import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { allOf, t } from "../../common/text";
import { rampSeconds, travelMs } from "../../common/trapezoid";
import { fromPair, MOTION, POSITIONING, REGISTER } from "../../protocols/modbus-stepper/registers";
import type { Master } from "../modbus/master";
import type { Program } from "./program";

const FIRST = REGISTER.decelerationPair;
const COUNT = REGISTER.positioning - FIRST + 1;
const WRITE_ROUNDS = 3;

/**
 * The registers that shape a motion. Only registers that seem to differ are written, but all are read back before the
 * motion starts, because a drive may have restarted, or may acknowledge a write and ignore it.
 */
export class MotionRegisters {
  /** NaN is a register that is not known. */
  #actual: number[] | undefined;
  #isCurrent = false;

  constructor(private readonly master: Master) {}

  /** True if the drive has kept all known register values, so that they show no restart. */
  async load({ registers }: Program, call: Call): Promise<boolean> {
    for (let round = 0; round < WRITE_ROUNDS; round++) {
      const writes = this.#writesFor(registers);
      for (const [register, { length }] of writes) this.noteWrite(register, length);
      for (const [register, values] of writes) await this.master.write(register, values, call);
      const words = await this.master.read(FIRST, COUNT, call);
      const isKept = round === 0 && this.#actual !== undefined && !this.see(FIRST, words);
      this.#actual = words;
      this.#isCurrent = true;
      if (this.#differing(registers).length === 0) return isKept;
    }
    const lost = this.#differing(registers).map(([register]) => register);
    throw new MotionError(
      "REJECTED",
      t`The drive does not keep register ${allOf(lost)}. Try a longer <gapMs> in the bus.`,
    );
  }

  /** Whether the drive was last seen in absolute positioning, which it leaves by itself only at a restart. */
  get isAbsolute(): boolean {
    return this.#actual?.[REGISTER.positioning - FIRST] === POSITIONING.absolute;
  }

  /** Whether the drive has lost what was last read back. */
  async haveChanged(call: Call): Promise<boolean> {
    const actual = this.#actual;
    if (!actual) return false;
    const words = await this.master.read(FIRST, COUNT, call);
    return actual === this.#actual && this.see(FIRST, words);
  }

  /** Whether `words`, just read from register `first` on, differ from what was last read back. */
  see(first: number, words: readonly number[]): boolean {
    const actual = this.#actual;
    if (!actual) return false;
    if (words.some((word, index) => !keeps(first + index, actual[first + index - FIRST], word))) return true;
    if (words[REGISTER.motion - first] === MOTION.taken) actual[REGISTER.motion - FIRST] = MOTION.taken;
    return false;
  }

  /** How long a move takes with the values that were read back. */
  durationMs(distance: number): number {
    return travelMs(distance, this.speed, {
      acceleration: this.#pair(REGISTER.accelerationPair),
      deceleration: this.#pair(REGISTER.decelerationPair),
    });
  }

  /**
   * How long the motor takes to brake after accelerating over `distance`, and to come back at `returnSpeed`. Infinite if
   * the drive has been changed since the values were read back.
   */
  overrunMs(distance: number, returnSpeed: number): number {
    if (!this.#actual || !this.#isCurrent) return Infinity;
    const perSpeed = rampSeconds(this.#pair(REGISTER.accelerationPair)) / 2;
    const peak = Math.min(this.speed, Math.sqrt(Math.abs(distance) / perSpeed));
    const brakingS = peak * rampSeconds(this.#pair(REGISTER.decelerationPair));
    return distance === 0 ? 0 : 1000 * (brakingS + (peak * brakingS) / 2 / returnSpeed);
  }

  /** These registers are about to be written, so their values are no longer known. The others still show a restart. */
  noteWrite(register: number, count: number): void {
    if (register >= FIRST) this.#actual?.fill(NaN, register - FIRST, register - FIRST + count);
    this.#isCurrent = false;
  }

  /** A broadcast has written these registers. Nothing else is known, but these values show a restart. */
  assume(registers: Program["registers"]): void {
    this.#actual = Array<number>(COUNT).fill(NaN);
    this.#isCurrent = false;
    for (const [register, values] of registers)
      this.#actual.splice(register - FIRST, values.length, ...values);
  }

  forget(): void {
    this.#actual = undefined;
  }

  #pair(register: number): number {
    return fromPair(this.#actual?.slice(register - FIRST) ?? []);
  }

  get speed(): number {
    return Math.max(this.#pair(REGISTER.speedPair), 1);
  }

  /** The pairs before the command register go in one frame. Registers between them get the values last read back. */
  #writesFor(registers: Program["registers"]): [number, readonly number[]][] {
    const writes: [number, number[]][] = [];
    for (const [register, values] of this.#differing(registers).sort(([a], [b]) => a - b)) {
      const [first, words] = writes.at(-1) ?? [FIRST, undefined];
      const end = first + (words?.length ?? 0);
      const known = this.#isCurrent ? this.#actual : undefined;
      const gap = end === register ? [] : known?.slice(end - FIRST, register - FIRST);
      if (words && gap && register < REGISTER.motion) words.push(...gap, ...values);
      else writes.push([register, [...values]]);
    }
    return writes;
  }

  #differing(registers: Program["registers"]): [number, readonly number[]][] {
    return [...registers].filter(([register, values]) =>
      values.some((value, index) => this.#actual?.[register - FIRST + index] !== value),
    );
  }
}

/** The two command registers change as they are written. But the motion register stays at `taken` until a restart. */
function keeps(register: number, actual: number | undefined, word: number): boolean {
  if (actual === undefined || Number.isNaN(actual) || register === REGISTER.homing) return true;
  return word === actual || (register === REGISTER.motion && actual !== MOTION.taken);
}
