import { checkRange, MotionError } from "../../common/errors";
import { t, type Text } from "../../common/text";
import type { Motion, Reading, Sender } from "../drive";
import type { Reference } from "./reference";

/** A motor that is this near to the end of its count could pass the end before the drive has a new target. */
const MARGIN_STEPS = 2 ** 24;
const WARNING_SHARE = 0.75;
const ENDLESS_ADVICE = t`Check the value. An axis that is to go on for ever needs "<modulo>", or a <setPosition> now and then.`;

type CountState = Pick<Reading, "count" | "moving">;

/** The 32-bit range of a drive's count, and what becomes of a move that leads past the end of that range. */
export class CountRange {
  #hasWarned = false;

  constructor(
    private readonly drive: Sender,
    private readonly reference: Reference,
    /** Whether the axis has `modulo`. On any other axis, the positions too must stay in the range. */
    private readonly goesRound: boolean,
  ) {}

  #contains(count: number): boolean {
    const [lowest, highest] = this.drive.countRange;
    return count >= lowest && count <= highest;
  }

  /** Checks a count that goes to the drive unchanged. */
  check(count: number): number {
    checkRange(t`The position`, count, ...this.drive.countRange, "steps");
    return count;
  }

  /** Whether the target can be sent to the drive unchanged. */
  isDirect(target: number, { count, moving }: CountState): boolean {
    const mayPassEnd = moving && count !== null && !this.#contains(count + Math.sign(count) * MARGIN_STEPS);
    const mayWrap = mayPassEnd && this.drive.capabilities.countEndAdvice === undefined;
    return this.reference.bias === 0 && this.#contains(target) && !mayWrap;
  }

  /** Throws unless the axis can get from `from` to the target, if necessary by a relative move. */
  reach(target: number, from: CountState): number {
    if (from.count === null || this.isDirect(target, from)) return this.check(target);
    checkRange(t`The distance`, target - from.count, ...this.drive.countRange, "steps");
    const isPositionKept =
      this.goesRound || this.#contains(target) || this.#contains(target + this.reference.offset);
    const advice = this.drive.capabilities.countEndAdvice ?? (isPositionKept ? undefined : ENDLESS_ADVICE);
    if (advice === undefined) return target;
    throw new MotionError("OUT_OF_RANGE", t`The move would pass the end of the drive's count. ${advice}`);
  }

  /** The motion as the drive can take it. */
  adapt(motion: Motion, from: CountState): Motion {
    if (!("target" in motion) || motion.target === null || from.count === null) return motion;
    const target = this.reach(motion.target, from);
    if (this.isDirect(target, from)) return motion;
    return { ...motion, kind: "moveBy", distance: target - from.count, target, isPastEnd: true };
  }

  /** Gives one warning when a drive that cannot pass the end of its count has used most of its range. */
  warningAt({ count }: CountState): Text | undefined {
    const advice = this.drive.capabilities.countEndAdvice;
    if (advice === undefined || count === null) return undefined;
    const share = Math.abs(count) / this.drive.countRange[1];
    if (share < WARNING_SHARE / 2) this.#hasWarned = false;
    if (this.#hasWarned || share < WARNING_SHARE || this.drive.refusal?.("moveTo")) return undefined;
    this.#hasWarned = true;
    return t`The drive has used ${Math.floor(100 * share)}% of its count, and no move can pass the end. ${advice}`;
  }
}
