/** The switches that a user has placed on the track of a simulated drive. */

import type { AxisSettings } from "../../lib/axis/settings";
import { isPlainName, parseInputName } from "../../lib/common/input-name";
import { findName } from "../../lib/common/names";
import { t, type Text } from "../../lib/common/text";
import { now, Timer } from "../../lib/common/time";
import type { InputSource } from "../../lib/machine/io/inputs";
import type { Machine } from "../../lib/machine/machine";
import type { SimulatedDrive } from "../../lib/simulator/drive";
import type { Fields, SettingsOf } from "../settings/field";
import { given, invalidRow } from "../settings/read";

const COLUMNS = {
  input: { type: "text", default: null, required: true },
  from: { type: "number", default: null },
  to: { type: "number", default: null },
  every: { type: "number", default: null, isPositive: true },
} as const satisfies Fields;

export const SWITCH_FIELDS = {
  switches: { type: "table", default: [], columns: COLUMNS, section: "simulation" },
} as const satisfies Fields;

/** How often a switch that is not a terminal is read: normally, and while a motion waits for it. */
const [LOOK_MS, FAST_POLL_MS] = [10, 1];

export interface Switch {
  readonly name: string;
  readonly isTerminal: boolean;
  readonly isInverted: boolean;
  /** Gives the level at a position of the motor, in steps. */
  readonly levelAt: (position: number) => boolean;
}

/** Throws `INVALID_CONFIG`. */
export function switchesOf(
  rows: readonly SettingsOf<typeof COLUMNS>[],
  terminals: readonly string[],
  { stepsPerUnit, invert }: Pick<AxisSettings, "stepsPerUnit" | "invert">,
  isInMachine: boolean,
): Switch[] {
  return rows.map(({ input, from, to, every }, index) => {
    const { name, isInverted } = parseInputName(given(input));
    const terminal = findName(terminals, name);
    const [low, high] = [from ?? -Infinity, to ?? Infinity];
    const refuse = (fault: Text): never => {
      throw invalidRow("switches", index + 1, fault);
    };
    if (!terminal && !(isInMachine && isPlainName(name)))
      refuse(
        t`"${name}" must be a terminal of the drive, or a plain name for an input of the axis's machine.`,
      );
    if (low > high) refuse(t`"<from>" must not be above "<to>".`);
    if (every !== null && !(high - low < every))
      refuse(t`"every" needs "<from>" and "<to>", less than that apart.`);
    const levelAt = (position: number): boolean => {
      const units = (invert ? -position : position) / stepsPerUnit;
      const place = every === null ? units : units - every * Math.floor((units - low) / every);
      return (place >= low && place <= high) !== isInverted;
    };
    return { name: terminal ?? name, isTerminal: terminal !== undefined, isInverted, levelAt };
  });
}

/** Gives the function that removes the switches again. */
export function placeSwitches(
  switches: readonly Switch[],
  drive: SimulatedDrive,
  machine: Machine | undefined,
): () => void {
  drive.switches = new Map(
    switches.filter(({ isTerminal }) => isTerminal).map(({ name, levelAt }) => [name, levelAt]),
  );
  const removals = machine
    ? switches.filter(({ isTerminal }) => !isTerminal).map((each) => addInput(each, drive, machine))
    : [];
  return () => removals.forEach((remove) => remove());
}

/** The simulated inputs, by machine and then by the name of the input. */
const INPUTS = new WeakMap<Machine, Map<string, SwitchInput>>();

function addInput(added: Switch, drive: SimulatedDrive, machine: Machine): () => void {
  const inputs = INPUTS.get(machine) ?? new Map<string, SwitchInput>();
  const key = added.name.toLowerCase();
  const input = inputs.get(key) ?? new SwitchInput(added.name, machine);
  INPUTS.set(machine, inputs.set(key, input));
  input.switches.set(added, drive);
  input.look();
  return () => {
    input.switches.delete(added);
    if (input.switches.size === 0 && inputs.delete(key)) input.close();
  };
}

/** An input of a machine, which any of the switches that are wired to it can operate. */
class SwitchInput {
  readonly switches = new Map<Switch, SimulatedDrive>();
  readonly #timer = new Timer();
  readonly #source: InputSource;
  #periodMs = LOOK_MS;

  constructor(name: string, machine: Machine) {
    const pollFast = (): (() => void) => {
      this.#periodMs = FAST_POLL_MS;
      if (this.#timer.pending) this.#timer.start(0, () => this.look());
      return () => (this.#periodMs = LOOK_MS);
    };
    this.#source = machine.inputs.claim({ name, owner: "simulation", pollFast });
  }

  look(): void {
    const since = now();
    this.#timer.start(this.#periodMs, () => this.look());
    const levels = [...this.switches].map(([{ levelAt, isInverted }, drive]) => {
      drive.advance();
      return { level: levelAt(drive.motor.position), isInverted };
    });
    const operated = levels.find(({ level, isInverted }) => level !== isInverted);
    this.#source.set((operated ?? levels[0])?.level ?? null, since);
  }

  close(): void {
    this.#timer.cancel();
    this.#source.park();
  }
}
