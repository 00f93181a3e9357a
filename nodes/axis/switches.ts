/** The switches that a user has placed on the track of a simulated drive. */

import type { AxisSettings } from "../../lib/axis/settings";
import { isPlainName, parseInputName } from "../../lib/common/input-name";
import { findName } from "../../lib/common/names";
import { now, Timer } from "../../lib/common/time";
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

/** How often one that is no terminal is looked at: usually, and while a motion waits for it. */
const [LOOK_MS, FAST_POLL_MS] = [10, 1];

export interface Switch {
  readonly name: string;
  readonly isTerminal: boolean;
  /** At a position of the motor, in steps. */
  readonly levelAt: (position: number) => boolean;
}

/** Throws `INVALID_CONFIG`. */
export function switchesOf(
  rows: readonly SettingsOf<typeof COLUMNS>[],
  terminals: readonly string[],
  { stepsPerUnit, invert }: AxisSettings,
  isInMachine: boolean,
): Switch[] {
  return rows.map(({ input, from, to, every }, index) => {
    const { name, isInverted } = parseInputName(given(input));
    const terminal = findName(terminals, name);
    const [low, high] = [from ?? -Infinity, to ?? Infinity];
    const refuse = (fault: string): never => {
      throw invalidRow("switches", index + 1, fault);
    };
    if (!terminal && !(isInMachine && isPlainName(name)))
      refuse(
        `"${name}" must be a terminal of the drive, or a plain name for an input of the axis's machine.`,
      );
    if (low > high) refuse('"from" must not be above "to".');
    if (every !== null && !(high - low < every))
      refuse('"every" needs "from" and "to", less than that apart.');
    const levelAt = (position: number): boolean => {
      const units = (invert ? -position : position) / stepsPerUnit;
      const place = every === null ? units : units - every * Math.floor((units - low) / every);
      return (place >= low && place <= high) !== isInverted;
    };
    return { name: terminal ?? name, isTerminal: terminal !== undefined, levelAt };
  });
}

/** `owner` is the id of the drive's node. Gives the function that takes them away. */
export function placeSwitches(
  switches: readonly Switch[],
  drive: SimulatedDrive,
  machine: Machine | undefined,
  owner: string,
): () => void {
  drive.switches = new Map(
    switches.filter(({ isTerminal }) => isTerminal).map(({ name, levelAt }) => [name, levelAt]),
  );
  const removals = machine
    ? switches.filter(({ isTerminal }) => !isTerminal).map((each) => addInput(each, drive, machine, owner))
    : [];
  return () => removals.forEach((remove) => remove());
}

function addInput(
  { name, levelAt }: Switch,
  drive: SimulatedDrive,
  machine: Machine,
  owner: string,
): () => void {
  const timer = new Timer();
  let isPolledFast = false;
  const pollFast = (): (() => void) => {
    isPolledFast = true;
    if (timer.pending) timer.start(0, look);
    return () => (isPolledFast = false);
  };
  const source = machine.inputs.claim({ name, owner, pollFast });
  function look(): void {
    const since = now();
    timer.start(isPolledFast ? FAST_POLL_MS : LOOK_MS, look);
    drive.advance();
    source.set(levelAt(drive.motor.position), since);
  }
  look();
  return () => {
    timer.cancel();
    source.park();
  };
}
