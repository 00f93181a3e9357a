import type { Reach } from "../../axis/drive";
import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { t, type Text } from "../../common/text";
import { CODE, OPTION, periodUsOf } from "../../protocols/hanstar/frames";
import { PARAMETERS, SLOT, type SlotParameter } from "../../protocols/hanstar/parameters";
import { BorrowedSetting, type BorrowingContext } from "../kit/borrowed-setting";
import type { ParameterStore, ParameterValues, SaveResult } from "../kit/parameters";
import type { HanstarChannel } from "./channel";

const RAMP_SLOTS: readonly number[] = [SLOT.rampSteps, SLOT.rampFactor, SLOT.runPeriodUs, SLOT.startPeriodUs];

/** The parameters of one Hanstar drive. Its speeds are periods between steps, in µs. */
export class HanstarConfig implements ParameterStore<SlotParameter> {
  readonly table = PARAMETERS;
  readonly speed: BorrowedSetting;
  /** The step period of the next move, if known. */
  #periodUs: number | undefined;
  #reach: Reach | undefined;

  constructor(
    private readonly channel: HanstarChannel,
    context: BorrowingContext,
  ) {
    this.speed = new BorrowedSetting("speed", context, {
      read: async (call) => (await this.#readSlot(SLOT.runPeriodUs, call)).integer,
      write: (periodUs, call) => this.#setPeriod(periodUs, call),
    });
  }

  /** Only the speed is borrowed: the ramp is an S-curve of a fixed length, which no motion sets. */
  get borrowed(): BorrowedSetting {
    return this.speed;
  }

  /** Sets the speed of the move under way and the next. Null is the drive's own speed. */
  async usePeriod(periodUs: number | null, call: Call): Promise<void> {
    if (periodUs === null) return this.speed.restore(call);
    await this.speed.ownBefore(periodUs, call);
    this.speed.override(periodUs);
    if (periodUs !== this.#periodUs) await this.#setPeriod(periodUs, call);
  }

  /** The ramp has a length in steps, and begins at the speed of `startPeriodUs`. */
  async readReach(call: Call): Promise<Reach> {
    if (this.#reach) return this.#reach;
    const { integer: rampSteps } = await this.#readSlot(SLOT.rampSteps, call);
    const { integer: startPeriodUs } = await this.#readSlot(SLOT.startPeriodUs, call);
    const rampFrom = (speed: number): number => (periodUsOf(speed) < startPeriodUs ? rampSteps : 0);
    return (this.#reach = (from, speed, seconds) => speed * seconds + rampFrom(Math.max(from, speed)));
  }

  async read(parameters: readonly SlotParameter[], call: Call): Promise<ParameterValues> {
    const actual: ParameterValues = {};
    for (const slot of new Set(parameters.map((parameter) => parameter.slot))) {
      const { integer, float } = await this.#readSlot(slot, call);
      for (const { name, bit, isFloat } of parameters.filter((parameter) => parameter.slot === slot)) {
        if (isFloat) actual[name] = Number(float.toPrecision(7));
        else if (bit !== undefined) actual[name] = (integer >> bit) & 1;
        else actual[name] = slot === SLOT.runPeriodUs ? this.speed.see(integer) : integer;
      }
    }
    return actual;
  }

  async write(values: ReadonlyMap<SlotParameter, number>, call: Call): Promise<void> {
    let hardware: number | undefined;
    this.#reach = undefined;
    for (const [{ slot, bit, isFloat }, value] of values) {
      if (bit !== undefined) {
        hardware ??= (await this.#readSlot(slot, call)).integer;
        hardware = (hardware & ~(1 << bit)) | (value << bit);
        continue;
      }
      await this.channel.ask({ code: CODE.parameter, option: slot, value, isFloat }, call);
      if (slot !== SLOT.runPeriodUs) continue;
      // Whether the parameter replaces a command's speed is not known, so both are set.
      if (this.speed.isOverridden) await this.#setPeriod(value, call);
      this.#periodUs = undefined;
      this.speed.set(value);
    }
    if (hardware !== undefined)
      await this.channel.ask({ code: CODE.parameter, option: SLOT.hardware, value: hardware }, call);
  }

  /** Checks the manual's condition for an S-curve that reaches the running speed. */
  async review(written: readonly SlotParameter[], call: Call): Promise<Text | undefined> {
    if (!written.some(({ slot }) => RAMP_SLOTS.includes(slot))) return undefined;
    const actual = await this.read(
      PARAMETERS.filter(({ slot }) => RAMP_SLOTS.includes(slot)),
      call,
    );
    const spanUs = Number(actual.startPeriodUs) - Number(actual.runPeriodUs);
    if (spanUs < 0.95 * (Math.exp((Number(actual.rampSteps) * Number(actual.rampFactor)) / 2) + 1))
      return undefined;
    const least = (2 * Math.log(spanUs / 0.95 - 1)).toFixed(1);
    return t`With these ramp parameters the S-curve does not reach the running speed. Raise rampSteps or rampFactor until their product is above ${least}.`;
  }

  async save(call: Call): Promise<SaveResult> {
    await this.speed.restore(call);
    await this.channel.ask({ code: CODE.save }, call);
    return "confirmed";
  }

  forget(): void {
    this.#periodUs = this.#reach = undefined;
    this.speed.forget();
  }

  async #setPeriod(periodUs: number, call: Call): Promise<void> {
    this.#periodUs = undefined;
    const { integer } = await this.channel.ask(
      { code: CODE.setSpeed, value: periodUs, option: OPTION.speedAsPeriod },
      call,
    );
    if (Math.abs(integer - periodUs) > 1) {
      throw new MotionError(
        "REJECTED",
        t`The drive took ${integer} µs between steps, not ${periodUs}. Try another speed.`,
      );
    }
    this.#periodUs = periodUs;
  }

  #readSlot(slot: number, call: Call): Promise<{ integer: number; float: number }> {
    return this.channel.ask({ code: CODE.parameter, option: slot + 1 }, call);
  }
}
