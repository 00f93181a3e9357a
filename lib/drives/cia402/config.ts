import type { Call } from "../../common/call";
import { nameOf } from "../../common/names";
import type { Entry } from "../../protocols/canopen/frames";
import { OBJECT } from "../../protocols/cia402/objects";
import { type ObjectParameter, PARAMETERS } from "../../protocols/cia402/parameters";
import type { CanopenNode } from "../canopen/node";
import type { BorrowingContext } from "../kit/borrowed-setting";
import { BorrowedSettings } from "../kit/borrowed-settings";
import type { ParameterStore, ParameterValues } from "../kit/parameters";

const BORROWED = {
  speed: OBJECT.speed,
  acceleration: OBJECT.acceleration,
  deceleration: OBJECT.deceleration,
};
export type Profile = Partial<Record<keyof typeof BORROWED, number>>;

/** The parameters of a drive. Motions borrow its speed and ramps, which are in the drive's units here. */
export class Config implements ParameterStore<ObjectParameter> {
  readonly table = PARAMETERS;
  readonly borrowed: BorrowedSettings;
  /** The parameters as the drive has them for itself. Missing until they are read, and when they may have changed. */
  own: ParameterValues | undefined;
  /** What the drive holds now, as far as that is known. */
  readonly #held = new Map<Entry, number>();

  constructor(
    private readonly node: CanopenNode,
    context: BorrowingContext,
  ) {
    this.borrowed = new BorrowedSettings(context, (name) => ({
      read: (call) => node.read(BORROWED[name], call),
      write: (value, call) => this.#put(BORROWED[name], value, call),
    }));
  }

  async read(parameters: readonly ObjectParameter[], call: Call): Promise<ParameterValues> {
    const values: ParameterValues = {};
    for (const { name, entry } of parameters) {
      const [value, borrowed] = [await this.node.readOptional(entry, call), nameOf(BORROWED, entry)];
      if (value !== undefined) this.#held.set(entry, value);
      values[name] = value === undefined ? null : borrowed ? this.borrowed[borrowed].see(value) : value;
    }
    return values;
  }

  async write(values: ReadonlyMap<ObjectParameter, number>, call: Call): Promise<void> {
    for (const [{ entry }, value] of values) {
      await this.#put(entry, value, call).finally(() => (this.own = undefined));
      const borrowed = nameOf(BORROWED, entry);
      if (borrowed) this.borrowed[borrowed].set(value);
    }
  }

  /** Gives the drive these values for a motion. Only those that it does not hold already are written. */
  async lend(profile: Profile, call: Call): Promise<void> {
    for (const [name, entry] of Object.entries(BORROWED) as [keyof Profile, Entry][]) {
      const value = profile[name];
      if (value === undefined || value === this.#held.get(entry)) continue;
      await this.borrowed[name].write(value, call);
      this.borrowed[name].noteActual(value);
    }
  }

  forget(): void {
    this.own = undefined;
    this.#held.clear();
    this.borrowed.forget();
  }

  async #put(entry: Entry, value: number, call: Call): Promise<void> {
    this.#held.delete(entry);
    await this.node.write(entry, value, call);
    this.#held.set(entry, value);
  }
}
