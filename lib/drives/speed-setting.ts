import type { Call } from "../common/call";

/** Outlasts a deploy, in case the drive's own speed could not be put back. */
export interface SpeedMemory {
  own?: number;
  /** What commands have put in its place: the last, and the one before in case the last did not arrive. */
  overrides?: readonly number[];
}

export interface SpeedRegister {
  read(call: Call): Promise<number>;
  write(value: number, call: Call): Promise<void>;
}

/**
 * A drive has one speed setting, and a command's speed has to go there. This keeps the drive's own value,
 * and puts it back only when something needs it, so that a series of moves pays nothing for it.
 */
export class SpeedSetting {
  #isChecked = false;

  constructor(
    private readonly memory: SpeedMemory,
    private readonly register: SpeedRegister,
  ) {}

  get isOverridden(): boolean {
    return this.memory.overrides !== undefined;
  }

  /** The drive's own speed. It must have been asked for before `override`. */
  async own(call: Call): Promise<number> {
    return this.#isChecked && this.memory.own !== undefined
      ? this.memory.own
      : this.see(await this.register.read(call));
  }

  /** Takes note of what the drive holds, and gives the drive's own speed. */
  see(held: number): number {
    const { own, overrides } = this.memory;
    this.#isChecked = true;
    if (own !== undefined && overrides?.some((value) => Math.abs(value - held) < 0.02)) return own;
    // An override that the drive does not show may be in force all the same, unless the drive has been changed.
    if (held !== own) this.set(held);
    return held;
  }

  /** To be called before the value is sent. */
  override(value: number): void {
    const last = this.memory.overrides?.at(-1);
    if (value === last || (last === undefined && value === this.memory.own)) return;
    this.memory.overrides = last === undefined ? [value] : [last, value];
  }

  /** The drive holds this as its own speed now. */
  set(own: number): void {
    this.memory.own = own;
    this.memory.overrides = undefined;
  }

  async restore(call: Call): Promise<void> {
    if (!this.isOverridden) return;
    const own = await this.own(call);
    await this.register.write(own, call);
    this.set(own);
  }

  /** The drive may have restarted, or been changed behind our back. */
  forget(): void {
    this.#isChecked = false;
  }
}
