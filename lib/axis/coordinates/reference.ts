import type { CountLoss, Motion, Reading } from "../drive";

const UNFINISHED_HOMING = "A homing has not ended.";

/** The last target, in counts: as it was asked for, and as it was sent. */
export interface Target {
  readonly exact: number;
  readonly count: number;
}

/** Why it is not known where on the machine the soft limits are. */
export interface Doubt {
  /** A sentence. */
  readonly cause: string;
  /** Whether every position now names another place than it did when the axis was homed. */
  readonly affectsPositions: boolean;
}

/**
 * What a drive's count means on the machine. Positions count from the user's zero, which goes with the count when
 * that is lost. The soft limits stay with the machine.
 */
export class Reference {
  /** `lost` is an axis that was homed, so that its soft limits have a place on the machine. */
  #state: "none" | "homed" | "lost" = "none";
  #offset = 0;
  #doubt: Doubt | undefined;
  #target: Target | undefined;
  #revision = 0;
  #stepsPerUnit: number | undefined;
  #isHoming = false;
  /** Steps to add to a position to get the one that it had when the axis was homed, at least and at most. */
  #shift = { least: 0, most: 0 };
  /** The last count that was read, and how far the axis may have gone since. Null where that is not known. */
  #count: number | null = null;
  #unseen: number | null = 0;
  /** Why the next count will not go on from the last. */
  #jump: string | undefined;

  get isHomed(): boolean {
    return this.#state === "homed";
  }

  /** Steps to add to the drive's count, where the drive cannot count from the user's zero. */
  get offset(): number {
    return this.#offset;
  }

  get doubt(): Doubt | undefined {
    return this.#doubt;
  }

  get target(): Target | undefined {
    return this.#target;
  }

  /** Changes whenever the count changes its meaning. */
  get revision(): number {
    return this.#revision;
  }

  /** The last count, unless the next is known not to go on from it. */
  get lastCount(): number | null {
    return this.#jump === undefined ? this.#count : null;
  }

  /** Whether the soft limits are at other positions than those that they were given. */
  get isShifted(): boolean {
    const { least, most } = this.#shift;
    return this.#state === "lost" && (this.#jump !== undefined || least !== 0 || most !== 0);
  }

  /** By how many steps the position of the soft limit in a direction of the drive has gone down. */
  shiftOfLimit(direction: number): number {
    return direction > 0 ? this.#shift.most : this.#shift.least;
  }

  /** The axis is homed, and rests at that count. */
  set(offset: number, count: number | null): void {
    this.#restart("homed");
    this.#offset = offset;
    this.#count = count;
    this.#unseen = 0;
  }

  /** The count may be wrong, but there is nothing better to go by. */
  distrust(): void {
    if (this.isHomed) this.#state = "lost";
  }

  /** The drive has gone offline. */
  loseContact(): void {
    this.distrust();
    if (this.#unseen !== 0) this.#unseen = null;
  }

  /** The drive is about to be given another count, and there is no telling which it has if it does not answer. */
  expectJump(cause: string): void {
    this.distrust();
    this.#target = undefined;
    this.#jump ??= cause;
    this.#revision++;
  }

  loseCount(cause: string, loss: CountLoss): void {
    const isAtZero = !this.isShifted && this.#count !== null && Math.abs(this.#count + this.#offset) < 1;
    if (this.#state === "none" || loss === "zeroed") this.#restart("none");
    else if (loss === "inPlace") this.#move(this.#offset, this.#offset);
    else if (!isAtZero) this.#doubtLimits(cause);
    this.#offset = 0;
    if (this.#count === null) this.#doubtLimits(cause);
    this.expectJump(cause);
  }

  /** Takes note of a node's scale, signed. True if the axis was homed with another. */
  useScale(stepsPerUnit: number): boolean {
    const hasChanged = stepsPerUnit !== (this.#stepsPerUnit ?? stepsPerUnit);
    this.#stepsPerUnit = stepsPerUnit;
    if (hasChanged) this.#target = undefined;
    if (!hasChanged || this.#state === "none") return false;
    this.distrust();
    this.#doubt = { cause: 'The setting "stepsPerUnit" or "invert" has changed.', affectsPositions: true };
    return true;
  }

  /** A motion is about to be sent. Null is one of less than a step. */
  expectMotion(motion: Motion | null, target?: Target): void {
    this.#target = target;
    this.#isHoming = motion?.kind === "home";
    if (motion) this.#unseen = null;
    if (!this.#isHoming) return;
    // A drive may take its new zero on the way, and be stopped after that.
    if (this.isShifted) this.#doubtLimits(UNFINISHED_HOMING);
    this.distrust();
  }

  see({ count, moving }: Reading): void {
    if (count === null) return;
    const [last, unseen, jump] = [this.#count, this.#unseen, this.#jump];
    if (jump !== undefined && last !== null && this.#state === "lost") {
      // After a loss in motion, a count that is far from 0 may as well be the old one.
      if (unseen === null || (unseen !== 0 && Math.abs(count) > Math.abs(unseen))) this.#doubtLimits(jump);
      else this.#move(last - count + Math.min(unseen, 0), last - count + Math.max(unseen, 0));
    }
    if (this.#isHoming && count === 0 && last !== 0 && Math.abs(this.#offset) >= 1)
      this.#doubtLimits(UNFINISHED_HOMING);
    // The next reading may take longer than this one, and the motor may be gaining speed.
    this.#unseen = moving && last !== null && jump === undefined ? 2 * (count - last) : 0;
    this.#count = count;
    this.#jump = undefined;
  }

  #move(least: number, most: number): void {
    this.#shift = { least: this.#shift.least + least, most: this.#shift.most + most };
  }

  #doubtLimits(cause: string): void {
    if (this.#state !== "none") this.#doubt ??= { cause, affectsPositions: false };
  }

  #restart(state: "none" | "homed"): void {
    this.#state = state;
    this.#shift = { least: 0, most: 0 };
    this.#doubt = this.#target = this.#jump = undefined;
    this.#isHoming = false;
    this.#revision++;
  }
}
