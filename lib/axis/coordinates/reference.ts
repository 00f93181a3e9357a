import { t, type Text } from "../../common/text";
import type { CountLoss, Motion, Reading } from "../drive";

const UNFINISHED_HOMING = t`A homing has not ended.`;

/** Between two readings a count can get this far only by passing its end, and coming in at the other. */
const WRAP_JUMP = 3 * 2 ** 30;
const COUNT_SPAN = 2 ** 32;

/** The last target. What rounding has left over is kept apart, because a large count has no digits to spare for it. */
export interface Target {
  readonly count: number;
  readonly fraction: number;
  /** Whether the way there has taken up the backlash. */
  readonly isApproached?: boolean;
}

/** Why it is not known where on the machine the soft limits are. */
export interface ReferenceLoss {
  /** A sentence. */
  readonly cause: Text;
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
  #bias = 0;
  #shift = 0;
  #referenceLoss: ReferenceLoss | undefined;
  #target: Target | undefined;
  #revision = 0;
  #scale: string | undefined;
  #count: number | null = null;
  /** Whether the next count will not go on from the last. */
  #willJump = false;
  /** Whether the last reading showed motion, and whether a motion has been sent that has not ended. */
  #wasMoving = false;
  #isDriven = false;
  /** Whether the last motion was a homing that has not ended well. */
  #isHoming = false;
  /** Whether the zero is that of the home switch. */
  #isFromHoming = false;
  /** The count that the drive has been told to take, with no answer to say that it has. */
  #expected: number | undefined;

  get isHomed(): boolean {
    return this.#state === "homed";
  }

  get hasBeenHomed(): boolean {
    return this.#state !== "none";
  }

  /** Steps to add to the drive's count, where the drive cannot count from the user's zero. */
  get offset(): number {
    return this.#offset;
  }

  /**
   * What the axis's counts are ahead of the drive's. They go on past the end of those, so that nothing in a motion has to
   * know of it. Afterwards it becomes part of the offset.
   */
  get bias(): number {
    return this.#bias;
  }

  /** Steps to add to a position to get the one that its place had when the axis was homed. */
  get shift(): number {
    return this.#shift;
  }

  /** Whether the soft limits are, or are about to be, at other positions than those that they were given. */
  get isShifted(): boolean {
    return this.#state === "lost" && (this.#willJump || this.#shift !== 0);
  }

  get referenceLoss(): ReferenceLoss | undefined {
    return this.#referenceLoss;
  }

  get target(): Target | undefined {
    return this.#target;
  }

  /** Changes whenever the count changes its meaning. */
  get revision(): number {
    return this.#revision;
  }

  /** The drive's last count, unless the next is known not to go on from it. */
  get lastCount(): number | null {
    return this.#willJump || this.#count === null ? null : this.#count - this.#bias;
  }

  /** Gives a drive's reading in the axis's counts. `isInMotion` says that a motion or a stop is under way. */
  unwrap(reading: Reading, isInMotion: boolean): Reading {
    const { count, moving } = reading;
    if (count === null) return reading;
    const jump = count - (this.lastCount ?? count);
    // A homing ends at a count of the drive's own.
    if (Math.abs(jump) > WRAP_JUMP && !this.#isHoming) this.#bias -= Math.sign(jump) * COUNT_SPAN;
    if (!isInMotion && !moving) this.#foldBias();
    return this.#bias === 0 ? reading : { ...reading, count: count + this.#bias };
  }

  /** The drive's count has been lowered with the motor at rest, and the axis's goes on. */
  lowerCount(steps: number): void {
    this.#bias += steps;
  }

  /** The axis is homed, and rests at that count. */
  set(offset: number, count: number | null): void {
    this.#restart("homed");
    this.#offset = offset;
    this.#count = count;
    this.#isDriven = false;
  }

  /** The axis is as it was before a restart of the host. */
  restore(offset: number, count: number, target: Target | undefined): void {
    this.set(offset, count);
    this.#target = target;
  }

  /** The drive's own homing has ended well. */
  setHome(offset: number, count: number | null): void {
    this.set(offset, count);
    this.#isFromHoming = true;
  }

  /** The count may be wrong, but there is nothing better to go by. */
  distrust(): void {
    if (this.isHomed) this.#state = "lost";
  }

  /** The count is about to start anew where the axis stands, or has just done so. */
  expectJump(cause: Text): void {
    // Nobody has counted the way since the last reading, and a motor that is let go runs on.
    if (this.#count === null || this.#wasMoving || this.#isDriven) this.#loseLimits(cause);
    this.#foldBias();
    this.#willJump = true;
    this.#change();
  }

  /** A broadcast sets the count. If the next reading shows that it has, the soft limits count from there. */
  expectCount(count: number, cause: Text): void {
    this.loseCount(cause, "inPlace");
    this.#expected = count;
  }

  loseCount(cause: Text, loss: CountLoss): void {
    this.#foldBias();
    const isAtZero = !this.isShifted && this.#count !== null && Math.abs(this.#count + this.#offset) < 1;
    const keepsLimits = {
      inPlace: true,
      rescaled: isAtZero,
      homed: this.#homingKeepsLimits,
      untraced: false,
    };
    if (!keepsLimits[loss]) this.#loseLimits(cause);
    if (this.#state !== "none") this.#shift += this.#offset;
    this.#offset = 0;
    if (loss === "inPlace") this.expectJump(cause);
    else this.#change();
  }

  /** Takes note of a node's scale, signed. True if the axis was homed with another. */
  useScale(stepsPerUnit: number, modulo: number | null): boolean {
    const scale = [stepsPerUnit, modulo].join();
    const hasChanged = scale !== (this.#scale ?? scale);
    this.#scale = scale;
    if (hasChanged) this.#target = undefined;
    if (!hasChanged || this.#state === "none") return false;
    this.disown(t`The setting "<stepsPerUnit>", "<invert>" or "<modulo>" has changed.`);
    return true;
  }

  /** Positions may now name other places than when the axis was homed. `cause` is a sentence. */
  disown(cause: Text): void {
    this.#state = "lost";
    this.#referenceLoss = { cause, affectsPositions: true };
  }

  /** A motion is about to be sent. Null is one of less than a step. */
  expectMotion(motion: Motion | null, target?: Target, zeroesOnTheWay = false): void {
    this.#target = target;
    this.#isDriven = motion !== null;
    this.#isHoming = motion?.kind === "home";
    if (this.#isHoming) this.#foldBias();
    if (this.#isHoming) this.distrust();
    if (zeroesOnTheWay && !this.#homingKeepsLimits) this.#loseLimits(UNFINISHED_HOMING);
  }

  /** That motion has arrived, or has been stopped. */
  expectRest(): void {
    this.#isDriven = false;
  }

  see({ count, moving }: Reading): void {
    if (count === null) return;
    const last = this.#count ?? count;
    if (count === this.#expected) this.#restart("lost");
    if (this.#willJump && this.#state === "lost") this.#shift += last - count;
    // The drive may have ended a homing that the host has given up.
    if (this.#isHoming && count === 0 && last !== 0 && !this.#homingKeepsLimits)
      this.#loseLimits(UNFINISHED_HOMING);
    this.#count = count;
    this.#wasMoving = moving;
    this.#willJump = false;
    this.#expected = undefined;
  }

  /** Whether the soft limits are in the same place with or without the zero that a homing gives the drive. */
  get #homingKeepsLimits(): boolean {
    return this.#isFromHoming && !this.isShifted;
  }

  #foldBias(): void {
    const bias = this.#bias;
    if (bias === 0) return;
    this.#bias = 0;
    this.#offset += bias;
    if (this.#count !== null) this.#count -= bias;
    this.#target &&= { ...this.#target, count: this.#target.count - bias };
    this.#revision++;
  }

  #loseLimits(cause: Text): void {
    if (this.#state !== "none") this.#referenceLoss ??= { cause, affectsPositions: false };
  }

  #change(): void {
    this.distrust();
    this.#target = undefined;
    this.#revision++;
  }

  #restart(state: "homed" | "lost"): void {
    this.#change();
    this.#state = state;
    this.#shift = 0;
    this.#referenceLoss = this.#expected = undefined;
    this.#willJump = this.#isHoming = this.#isFromHoming = false;
  }
}
