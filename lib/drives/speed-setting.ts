import type { Call } from "../common/call";
import type { DriveContext } from "./context";

const NOTE = "ownSpeed";

/** Outlasts a deploy, in case the drive's own speed could not be put back. */
export interface SpeedMemory {
  own?: number;
  /**
   * What commands have put in its place: the last, and the one before in case the last did not arrive. Empty after
   * a crash, when it could be anything.
   */
  overrides?: readonly number[];
  /** The last two that were written as the parameter itself, which later commands may have left there. */
  written?: readonly number[];
}

export type SpeedContext = Pick<DriveContext<unknown, unknown, SpeedMemory>, "memory" | "notes" | "events">;

export interface SpeedRegister {
  read(call: Call): Promise<number>;
  write(value: number, call: Call): Promise<void>;
}

/**
 * A drive has one speed setting, and a command's speed has to go there. This keeps the drive's own value,
 * and puts it back only when something needs it, so that a series of moves pays nothing for it. From the first
 * such move until the node closes, the own value is also in the drive's notes.
 */
export class SpeedSetting {
  readonly #memory: SpeedMemory;
  #isChecked = false;

  constructor(
    private readonly context: SpeedContext,
    private readonly register: SpeedRegister,
  ) {
    const { memory, notes } = context;
    const noted = notes.get(NOTE);
    if (memory.own === undefined && noted !== undefined) Object.assign(memory, { own: noted, overrides: [] });
    this.#memory = memory;
  }

  get isOverridden(): boolean {
    return this.#memory.overrides !== undefined;
  }

  /** The drive's own speed. It must have been asked for before `override`. */
  async own(call: Call): Promise<number> {
    return this.#isChecked && this.#memory.own !== undefined
      ? this.#memory.own
      : this.see(await this.register.read(call));
  }

  /** Takes note of what the drive holds, and gives the drive's own speed. */
  see(held: number): number {
    if (this.#memory.overrides?.length === 0) this.#recover(held);
    const { own, overrides, written = [] } = this.#memory;
    this.#isChecked = true;
    if (
      own !== undefined &&
      overrides &&
      [...overrides, ...written].some((value) => Math.abs(value - held) < 0.02)
    )
      return own;
    // An override that the drive does not show may be in force all the same, unless the drive has been changed.
    if (held !== own) this.set(held);
    return held;
  }

  /** To be called before the value is sent. */
  override(value: number): void {
    const { own, overrides } = this.#memory;
    const last = overrides?.at(-1);
    if (value === last || (overrides === undefined && value === own)) return;
    this.context.notes.set(NOTE, own);
    this.#memory.overrides = last === undefined ? [value] : [last, value];
  }

  /** Changes the speed of the motion under way. */
  async write(value: number, call: Call): Promise<void> {
    await this.own(call);
    this.override(value);
    if (this.isOverridden) this.#memory.written = [...(this.#memory.written ?? []).slice(-1), value];
    await this.register.write(value, call);
  }

  /** A motion has been sent with the drive's own speed, which undoes what other motions have left. */
  noteOwnSent(own: number): void {
    if (this.#memory.written === undefined) this.set(own);
  }

  /** The drive holds this as its own speed now. */
  set(own: number): void {
    const { notes } = this.context;
    if (notes.get(NOTE) !== undefined) notes.set(NOTE, own);
    this.#memory.own = own;
    this.#memory.overrides = this.#memory.written = undefined;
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

  /** A raw command sets the speed, so whatever the drive holds from now on is its own. */
  disown(): void {
    this.#memory.overrides = this.#memory.written = undefined;
    this.forget();
    this.close();
  }

  close(): void {
    if (!this.isOverridden) this.context.notes.set(NOTE, undefined);
  }

  #recover(held: number): void {
    const { own = held } = this.#memory;
    this.#memory.overrides = [held];
    if (held === own) return;
    this.context.events.warn(
      `Node-RED ended before it had given the drive its own speed setting back. The drive holds ${held}, and gets ${own} again.`,
    );
  }
}
