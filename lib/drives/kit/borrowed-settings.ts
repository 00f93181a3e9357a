import type { Call } from "../../common/call";
import { RAMP_NAMES, type RampName, type Ramps } from "../../common/trapezoid";
import { BorrowedSetting, type BorrowingContext, type Register } from "./borrowed-setting";
import { eachPresent } from "./context";

type Name = "speed" | RampName;

export class BorrowedSettings {
  readonly speed: BorrowedSetting;
  readonly acceleration: BorrowedSetting;
  readonly deceleration: BorrowedSetting;

  constructor(context: BorrowingContext, registerOf: (name: Name) => Register) {
    const borrow = (name: Name): BorrowedSetting => new BorrowedSetting(name, context, registerOf(name));
    this.speed = borrow("speed");
    this.acceleration = borrow("acceleration");
    this.deceleration = borrow("deceleration");
  }

  get isOverridden(): boolean {
    return this.speed.isOverridden || this.hasOtherRamps;
  }

  get hasOtherRamps(): boolean {
    return RAMP_NAMES.some((name) => this[name].isOverridden);
  }

  async ownRamps(call: Call): Promise<Ramps> {
    return {
      acceleration: await this.acceleration.own(call),
      deceleration: await this.deceleration.own(call),
    };
  }

  /** The ramps to write for a motion: those it asks for, else the drive's own where an earlier motion has changed them. */
  async rampsFor(asked: Ramps | undefined, call: Call): Promise<Ramps> {
    const ramps: { [Name in RampName]?: number } = {};
    for (const name of RAMP_NAMES) {
      if (asked?.[name] === undefined && !this[name].isOverridden) continue;
      const own = await this[name].ownBefore(asked?.[name] ?? null, call);
      ramps[name] = asked?.[name] ?? own;
    }
    return ramps;
  }

  /** `write` puts the ramps that `rampsFor` gave into the drive. */
  async useRamps(ramps: Ramps, write: () => Promise<unknown>): Promise<void> {
    const given = RAMP_NAMES.flatMap((name) =>
      ramps[name] === undefined ? [] : [[this[name], ramps[name]] as const],
    );
    for (const [setting, value] of given) setting.override(value);
    await write();
    for (const [setting, value] of given) setting.noteActual(value);
  }

  async restore(call: Call): Promise<void> {
    await this.speed.restore(call);
    await this.restoreRamps(call);
  }

  async restoreRamps(call: Call): Promise<void> {
    for (const name of RAMP_NAMES) await this[name].restore(call);
  }

  forget(): void {
    for (const setting of this.#all) setting.forget();
  }

  close(): void {
    for (const setting of this.#all) setting.close();
  }

  get #all(): BorrowedSetting[] {
    return [this.speed, this.acceleration, this.deceleration];
  }
}

/** Restores the ramps before a raw or broadcast motion, which sets none. */
export function restoreRamps(
  drives: readonly { readonly config: { readonly borrowed: BorrowedSettings } }[],
  call: Call,
): Promise<void> {
  return eachPresent(drives, ({ config }) => config.borrowed.restoreRamps(call));
}
