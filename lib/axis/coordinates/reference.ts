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
  #shift = 0;
  #doubt: Doubt | undefined;
  #target: Target | undefined;
  #revision = 0;
  #stepsPerUnit: number | undefined;
  #count: number | null = null;
  /** Whether the next count will not go on from the last. */
  #willJump = false;
  /** Whether the last reading showed motion, and whether a motion has been sent that has not ended. */
  #wasMoving = false;
  #isDriven = false;
  /** Whether the last motion was a homing that has not ended well. */
  #isHoming = false;

  get isHomed(): boolean {
    return this.#state === "homed";
  }

  /** Steps to add to the drive's count, where the drive cannot count from the user's zero. */
  get offset(): number {
    return this.#offset;
  }

  /** Steps to add to a position to get the one that its place had when the axis was homed. */
  get shift(): number {
    return this.#shift;
  }

  /** Whether the soft limits are, or are about to be, at other positions than those that they were given. */
  get isShifted(): boolean {
    return this.#state === "lost" && (this.#willJump || this.#shift !== 0);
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
    return this.#willJump ? null : this.#count;
  }

  /** The axis is homed, and rests at that count. */
  set(offset: number, count: number | null): void {
    this.#restart("homed");
    this.#offset = offset;
    this.#count = count;
    this.#isDriven = false;
  }

  /** The count may be wrong, but there is nothing better to go by. */
  distrust(): void {
    if (this.isHomed) this.#state = "lost";
  }

  /** The count is about to start anew where the axis stands, or has just done so. */
  expectJump(cause: string): void {
    // Nobody has counted the way since the last reading, and a motor that is let go runs on.
    if (this.#count === null || this.#wasMoving || this.#isDriven) this.#doubtLimits(cause);
    this.distrust();
    this.#target = undefined;
    this.#willJump = true;
    this.#revision++;
  }

  loseCount(cause: string, loss: CountLoss): void {
    const isAtZero = !this.isShifted && this.#count !== null && Math.abs(this.#count + this.#offset) < 1;
    if (this.#state === "none" || loss === "zeroed") this.#restart("none");
    else if (loss === "inPlace") this.#shift += this.#offset;
    else if (loss === "untraced" || !isAtZero) this.#doubtLimits(cause);
    this.#offset = 0;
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
    this.#isDriven = motion !== null;
    this.#isHoming = motion?.kind === "home";
    if (!this.#isHoming) return;
    // A drive may take its new zero on the way, and be stopped after that.
    if (this.isShifted) this.#doubtLimits(UNFINISHED_HOMING);
    this.distrust();
  }

  /** That motion has arrived, or has been stopped. */
  expectRest(): void {
    this.#isDriven = false;
  }

  see({ count, moving }: Reading): void {
    if (count === null) return;
    const last = this.#count ?? count;
    if (this.#willJump && this.#state === "lost") this.#shift += last - count;
    if (this.#isHoming && count === 0 && last !== 0 && Math.abs(this.#offset) >= 1)
      this.#doubtLimits(UNFINISHED_HOMING);
    this.#count = count;
    this.#wasMoving = moving;
    this.#willJump = false;
  }

  #doubtLimits(cause: string): void {
    if (this.#state !== "none") this.#doubt ??= { cause, affectsPositions: false };
  }

  #restart(state: "none" | "homed"): void {
    this.#state = state;
    this.#shift = 0;
    this.#doubt = this.#target = undefined;
    this.#willJump = this.#isHoming = false;
    this.#revision++;
  }
}
