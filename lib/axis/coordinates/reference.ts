import { t, type Text } from "../../common/text";
import type { CountLoss, Motion, Reading } from "../drive";

const UNFINISHED_HOMING = t`A homing has not ended.`;

/** A count can change this much between two readings only by wrapping around. */
const WRAP_JUMP = 3 * 2 ** 30;
const COUNT_SPAN = 2 ** 32;

/** The last target. The rounding remainder is kept separately, because a large count has no digits to spare. */
export interface Target {
  readonly count: number;
  readonly fraction: number;
  /** Whether the move to this target has taken up the backlash. */
  readonly isApproached?: boolean;
}

/** Why it is not known where on the machine the soft limits are. */
export interface ReferenceLoss {
  /** The cause, as a whole sentence. */
  readonly cause: Text;
  /** Whether every position now names another place than it did when the axis was homed. */
  readonly affectsPositions: boolean;
}

/**
 * What a drive's count means on the machine. Positions count from the user's zero, which moves with the count when the
 * count is lost. The soft limits stay in their places on the machine.
 */
export class Reference {
  /** `lost` means that the axis was homed earlier, so its soft limits have a place on the machine. */
  #state: "none" | "homed" | "lost" = "none";
  #offset = 0;
  #bias = 0;
  #shift = 0;
  #referenceLoss: ReferenceLoss | undefined;
  #target: Target | undefined;
  #revision = 0;
  #scale: string | undefined;
  #count: number | null = null;
  /** Whether the next count will not continue from the last count. */
  #willJump = false;
  /** Whether the last reading showed motion, and whether a motion has been sent that has not ended. */
  #wasMoving = false;
  #isDriven = false;
  /** Whether the last motion was a homing that has not succeeded. */
  #isHoming = false;
  /** Where the zero comes from: the drive's own homing, or `setPosition`. */
  #origin: "drive" | "hand" | undefined;
  /** The count that a broadcast has told the drive to take, until a reading shows whether the drive did. */
  #expected: number | undefined;

  get isHomed(): boolean {
    return this.#state === "homed";
  }

  get isSetByHand(): boolean {
    return this.isHomed && this.#origin === "hand";
  }

  /** Whether the motor may have moved since the last reading. */
  get mayHaveMoved(): boolean {
    return this.#wasMoving || this.#isDriven;
  }

  get hasBeenHomed(): boolean {
    return this.#state !== "none";
  }

  /** Steps to add to the drive's count, where the drive cannot count from the user's zero. */
  get offset(): number {
    return this.#offset;
  }

  /**
   * How far the axis's count is ahead of the drive's count. The axis's count continues where the drive's wraps around,
   * so a motion need not know of the wrap. At rest, the bias becomes part of the offset.
   */
  get bias(): number {
    return this.#bias;
  }

  /** Steps to add to a position, to get the position that the same place had when the axis was homed. */
  get shift(): number {
    return this.#shift;
  }

  /** Whether the soft limits are, or are about to be, at other positions than the settings say. */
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

  /** The drive's last count, or null if the next count is known not to continue from it. */
  get lastCount(): number | null {
    return this.#willJump || this.#count === null ? null : this.#count - this.#bias;
  }

  /** Gives a drive's reading in the axis's counts. `isInMotion` says that a motion or a stop is under way. */
  unwrap(reading: Reading, isInMotion: boolean): Reading {
    const { count, moving } = reading;
    if (count === null) return reading;
    const jump = count - (this.lastCount ?? count);
    // A homing makes the count jump, and that jump is no wrap-around.
    if (Math.abs(jump) > WRAP_JUMP && !this.#isHoming) this.#bias -= Math.sign(jump) * COUNT_SPAN;
    if (!isInMotion && !moving) this.#foldBias();
    return this.#bias === 0 ? reading : { ...reading, count: count + this.#bias };
  }

  /** Notes that the drive's count was lowered with the motor at rest. The axis's count stays the same. */
  lowerCount(steps: number): void {
    this.#bias += steps;
  }

  /** Notes that the axis is homed, and rests at that count. */
  set(offset: number, count: number | null, origin?: "drive" | "hand"): void {
    this.#restart("homed");
    this.#origin = origin;
    this.#offset = offset;
    this.#count = count;
    this.#isDriven = false;
  }

  /** Restores the reference from before a restart of the host. */
  restore(offset: number, count: number, target: Target | undefined): void {
    this.set(offset, count);
    this.#target = target;
  }

  /** Ends `homed`. The count may be wrong, but stays in use because there is nothing better. */
  distrust(): void {
    if (this.isHomed) this.#state = "lost";
  }

  /** The count is about to start anew where the axis stands, or has just done so. */
  expectJump(cause: Text): void {
    // Any travel since the last reading is uncounted, and a de-energised motor coasts.
    if (this.#count === null || this.mayHaveMoved) this.#loseLimits(cause);
    this.#foldBias();
    this.#willJump = true;
    this.#change();
  }

  /** A broadcast sets the count. If the next reading shows that count, the soft limits count from there. */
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

  /** Notes the node's signed scale. Returns true if the axis was homed with another scale. */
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

  /** Notes that a motion is about to be sent. Null stands for a motion of less than a step. */
  expectMotion(motion: Motion | null, target?: Target, zeroesOnTheWay = false): void {
    this.#target = target;
    this.#isDriven = motion !== null;
    this.#isHoming = motion?.kind === "home";
    if (this.#isHoming) this.#foldBias();
    if (this.#isHoming) this.distrust();
    if (zeroesOnTheWay && !this.#homingKeepsLimits) this.#loseLimits(UNFINISHED_HOMING);
  }

  /** Notes that the motion has arrived, or has been stopped. */
  expectRest(): void {
    this.#isDriven = false;
  }

  see({ count, moving }: Reading): void {
    if (count === null) return;
    const last = this.#count ?? count;
    if (count === this.#expected) this.#restart("lost");
    if (this.#willJump && this.#state === "lost") this.#shift += last - count;
    // The drive may have completed a homing that the host has abandoned.
    if (this.#isHoming && count === 0 && last !== 0 && !this.#homingKeepsLimits)
      this.#loseLimits(UNFINISHED_HOMING);
    this.#count = count;
    this.#wasMoving = moving;
    this.#willJump = false;
    this.#expected = undefined;
  }

  /** Whether the soft limits are in the same place with or without the zero that a homing gives the drive. */
  get #homingKeepsLimits(): boolean {
    return this.#origin === "drive" && !this.isShifted;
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
    this.#willJump = this.#isHoming = false;
    this.#origin = undefined;
  }
}
