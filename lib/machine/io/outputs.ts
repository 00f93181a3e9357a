import type { Axis } from "../../axis/axis";
import type { AbortReason } from "../../axis/commands/job";
import type { Output } from "../../axis/outputs/output";
import type { Outputs } from "../../axis/outputs/outputs";
import { invalid } from "../../common/errors";
import { quote } from "../../common/names";
import type { OutputValue, OutputValues } from "../../common/output-value";
import { t, Text } from "../../common/text";

export const LAMP_STATES = ["locked", "paused", "running", "idle"] as const;
export type LampState = (typeof LAMP_STATES)[number];

export interface Lamp {
  readonly output: string;
  readonly when: LampState;
}

export interface NamedOutput {
  readonly name: string;
  readonly output: Output;
  /** All outputs of the same device. */
  readonly siblings: Outputs;
  /** The axis whose terminal the output is. */
  readonly axis: Axis | undefined;
}

/** The outputs of a machine, by name in any letter case. */
export class MachineOutputs {
  #all: readonly NamedOutput[] = [];
  #lamps: readonly Lamp[] = [];
  #state: LampState = "idle";
  #lit: ReadonlyMap<Output, boolean> = new Map();

  constructor(
    private readonly onChange: (name: string, value: OutputValue | null) => void,
    /** Is called when a deploy takes a value away that was asked for. */
    private readonly onDrop: (name: string) => void,
  ) {}

  /** The outputs that a pause has suspended, and whose values are to be put back. */
  get suspended(): NamedOutput[] {
    return this.#all.filter(({ output }) => output.isSuspended);
  }

  /** The outputs that a screen shows. A drive has many terminals, so only its guarded ones and its lamps are listed. */
  get listed(): NamedOutput[] {
    return this.#all.filter(({ axis, output }) => !axis || output.isGuarded || output.isLamp);
  }

  /** The listed outputs, and the other terminals that have been set. */
  get values(): OutputValues {
    const shown = new Set([...this.listed, ...this.#all.filter(({ output }) => output.value !== null)]);
    return Object.fromEntries([...shown].map(({ name }) => [name, this.valueOf(name)]));
  }

  /** Why each lamp that cannot work is left out. */
  get flaws(): Text[] {
    return this.#lamps.flatMap(({ output }) => {
      const found = this.#lookUp(output);
      if (found instanceof Text) return t`A lamp stays off. ${found}`;
      return found.output.isGuarded
        ? t`The output "${output}" is guarded, so it cannot be a lamp. Empty its <safe>.`
        : [];
    });
  }

  /** Gives the function that removes the outputs again. */
  add(siblings: Outputs, axis?: Axis): () => void {
    const added = siblings.all.map((output) => {
      const name = axis ? `${axis.name}.${output.spec.name}` : output.spec.name;
      output.onChange = () => this.onChange(name, output.value);
      output.onDrop = () => this.onDrop(name);
      return { name, output, siblings, axis };
    });
    const change = (outputs: readonly NamedOutput[]): void => {
      this.#all = outputs;
      this.#light();
      for (const { name, axis } of added) if (!axis) this.onChange(name, null);
    };
    change([...this.#all, ...added]);
    return () => change(this.#all.filter((each) => !added.includes(each)));
  }

  /** Throws unless exactly one output has this name. */
  find(name: string): NamedOutput {
    const found = this.#lookUp(name);
    if (found instanceof Text) throw invalid(found);
    return found;
  }

  valueOf(name: string): OutputValue | null {
    const [first, rival] = this.#named(name);
    return rival ? null : (first?.output.value ?? null);
  }

  secure(reason: AbortReason): void {
    for (const { output } of this.#all) output.secure(reason);
  }

  suspend(): void {
    for (const { output } of this.#all) output.suspend();
  }

  setLamps(lamps: readonly Lamp[]): void {
    this.#lamps = lamps;
    this.#light();
  }

  show(state: LampState): void {
    if (state === this.#state) return;
    this.#state = state;
    this.#light();
  }

  /** An output that is in several rows is on in each of their states. */
  #light(): void {
    const lit = new Map<Output, boolean>();
    for (const { output: name, when } of this.#lamps) {
      const [{ output } = {}, rival] = this.#named(name);
      if (output && !output.isGuarded && !rival)
        lit.set(output, lit.get(output) === true || when === this.#state);
    }
    for (const output of new Set([...this.#lit.keys(), ...lit.keys()])) output.light(lit.get(output));
    this.#lit = lit;
  }

  #named(name: string): NamedOutput[] {
    const key = name.trim().toLowerCase();
    return this.#all.filter((each) => each.name.toLowerCase() === key);
  }

  #lookUp(name: string): NamedOutput | Text {
    const [first, rival] = this.#named(name);
    if (rival) return t`The machine has more than one output named ${quote(name)}. Rename one of them.`;
    const known = this.listed.map((each) => each.name).join(", ") || t`none`;
    return first ?? t`There is no output ${quote(name)} that is running. The machine has ${known}.`;
  }
}
