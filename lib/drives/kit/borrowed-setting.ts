import type { Call } from "../../common/call";
import { t } from "../../common/text";
import { until } from "../../common/time";
import type { DriveContext } from "./context";

const NOTES = { speed: "ownSpeed", acceleration: "ownAcceleration", deceleration: "ownDeceleration" };

type Name = keyof typeof NOTES;

/** This memory outlasts a deploy, in case the drive's own values could not be put back. */
export type BorrowedMemory = Partial<Record<Name, Loan>>;

interface Loan {
  own?: number;
  /**
   * The last two values that commands have put in place of `own`: the last may not have arrived. Empty after a crash,
   * when the drive could have any value.
   */
  overrides?: readonly number[];
  /** The last two values written as the parameter itself, which later commands may have left there. */
  written?: readonly number[];
}

export type BorrowingContext = Pick<
  DriveContext<unknown, unknown, BorrowedMemory>,
  "memory" | "notes" | "events"
>;

export interface Register {
  read(call: Call): Promise<number>;
  write(value: number, call: Call): Promise<void>;
}

/**
 * A drive has one setting for its speed or for a ramp, and a command's value has to go there. This class keeps the
 * drive's own value, and restores it only when needed, so that a series of moves costs no extra writes. From the first
 * such move until the node closes, the own value is also in the drive's notes.
 */
export class BorrowedSetting {
  readonly #memory: Loan;
  #isChecked = false;

  constructor(
    private readonly name: Name,
    private readonly context: BorrowingContext,
    private readonly register: Register,
  ) {
    const memory = (context.memory[name] ??= {});
    const noted = context.notes.get(NOTES[name]);
    if (memory.own === undefined && noted !== undefined) Object.assign(memory, { own: noted, overrides: [] });
    this.#memory = memory;
  }

  get isOverridden(): boolean {
    return this.#memory.overrides !== undefined;
  }

  async own(call: Call): Promise<number> {
    return this.#isChecked && this.#memory.own !== undefined
      ? this.#memory.own
      : this.see(await this.register.read(call));
  }

  /** Gives the own value before a motion replaces it with `value`. Resolves when a crash would not lose the own value. */
  async ownBefore(value: number | null, call: Call): Promise<number> {
    const own = await this.own(call);
    if (value !== null && value !== own) await until(this.#note(own), call.signal);
    return own;
  }

  /** Notes the value that the drive reports, and gives the drive's own value. */
  see(actual: number): number {
    if (this.#memory.overrides?.length === 0) this.#recover(actual);
    const { own, overrides, written = [] } = this.#memory;
    this.#isChecked = true;
    if (own !== undefined && overrides && [...overrides, ...written].some((value) => isSame(value, actual)))
      return own;
    // An override that the drive does not show may be in force all the same, unless the drive has been changed.
    if (actual !== own) this.set(actual);
    return actual;
  }

  /** Must be called after `ownBefore`, and before the value is sent. */
  override(value: number): void {
    const { own, overrides } = this.#memory;
    const last = overrides?.at(-1);
    if (value === last || (overrides === undefined && value === own)) return;
    void this.#note(own);
    this.#memory.overrides = last === undefined ? [value] : [last, value];
  }

  /** Changes the setting for the motion under way. */
  async write(value: number, call: Call): Promise<void> {
    await this.ownBefore(value, call);
    this.override(value);
    if (this.isOverridden) this.#memory.written = [...(this.#memory.written ?? []).slice(-1), value];
    await this.register.write(value, call);
  }

  /** A motion has been sent with the drive's own value, which undoes what other motions have left. */
  noteOwnSent(own: number): void {
    if (this.#memory.written === undefined) this.set(own);
  }

  /** The drive has confirmed this value. */
  noteActual(value: number): void {
    if (value === this.#memory.own) this.set(value);
  }

  /** The drive now has this value as its own. */
  set(own: number): void {
    if (this.context.notes.get(NOTES[this.name]) !== undefined) void this.#note(own);
    this.#memory.own = own;
    this.#memory.overrides = this.#memory.written = undefined;
  }

  async restore(call: Call): Promise<void> {
    if (!this.isOverridden) return;
    const own = await this.own(call);
    await this.register.write(own, call);
    this.set(own);
  }

  /** The drive may have restarted, or been changed by someone else. */
  forget(): void {
    this.#isChecked = false;
  }

  /** A raw command writes the setting, so whatever value the drive has from now on is its own. */
  disown(): void {
    this.#memory.overrides = this.#memory.written = undefined;
    this.forget();
    this.close();
  }

  close(): void {
    if (!this.isOverridden) void this.#note(undefined);
  }

  #note(own: number | undefined): Promise<unknown> {
    return this.context.notes.set({ [NOTES[this.name]]: own });
  }

  #recover(actual: number): void {
    const { own = actual } = this.#memory;
    this.#memory.overrides = [actual];
    if (actual === own) return;
    this.context.events.warn(
      t`Node-RED ended before it had given the drive its own ${this.name} setting back. The drive holds ${actual}, and gets ${own} again.`,
    );
  }
}

/** A drive may keep a value as a 32-bit float. */
export function isSame(value: number, actual: number): boolean {
  return Math.abs(value - actual) < Math.max(0.02, Math.abs(value) * 2 ** -23);
}
