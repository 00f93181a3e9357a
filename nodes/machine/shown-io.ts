/** The inputs and outputs of a machine, as the panel and the sidebar show them. */

import type { Output } from "../../lib/axis/outputs/output";
import type { OutputValue, OutputValues } from "../../lib/common/output-value";
import type { Machine, MachineStatus } from "../../lib/machine/machine";

/** Something that can be switched by hand: an output, or a simulated input. */
export interface ShownSwitch {
  readonly name: string;
  readonly isNumber?: boolean;
  readonly safe?: OutputValue | "keep";
  /** A lamp shows the machine's state, and is not switched by hand. */
  readonly isLamp?: boolean;
}

/** What changes only with a deploy. */
export interface IoLayout {
  readonly outputs: readonly ShownSwitch[];
  readonly simulated: readonly ShownSwitch[];
}

export interface IoState {
  /** A coil is an input too, but is shown only as an output. */
  readonly inputs: MachineStatus["inputs"];
  readonly outputs: OutputValues;
  /** The guarded outputs that are away from their safe values, or that are on and `keep` that. */
  readonly active: readonly string[];
  /** The guarded outputs whose safe value is not confirmed. */
  readonly unconfirmed: readonly string[];
}

const byName = (a: ShownSwitch, b: ShownSwitch): number => (a.name < b.name ? -1 : 1);

export function ioLayoutOf({ inputs, outputs }: Machine): IoLayout {
  const shown = outputs.listed.map(({ name, output: { spec, isLamp } }) => ({
    name,
    isNumber: typeof spec.on === "number",
    safe: spec.safe,
    isLamp,
  }));
  return { outputs: shown.sort(byName), simulated: inputs.simulated.map((name) => ({ name })).sort(byName) };
}

export function ioStateOf({ status: { inputs, outputs }, outputs: { listed } }: Machine): IoState {
  const namesOf = (test: (output: Output) => boolean): string[] =>
    listed.flatMap(({ name, output }) => (test(output) ? name : []));
  return {
    inputs: Object.fromEntries(Object.entries(inputs).filter(([name]) => !Object.hasOwn(outputs, name))),
    outputs,
    active: namesOf(({ isActive, spec, value }) => isActive || (spec.safe === "keep" && Boolean(value))),
    unconfirmed: namesOf(({ isGuarded, isPending, value }) => isGuarded && isPending && value === null),
  };
}
