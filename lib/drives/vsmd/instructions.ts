import type { HaltKind } from "../../axis/drive";
import { checkRange, invalid } from "../../common/errors";
import { parseBoolean } from "../../common/numbers";
import { OUTPUT_VALUE, type OutputValues } from "../../common/output-value";
import type { Parameter } from "../../common/parameter";
import { t } from "../../common/text";
import { encodeInstruction, type Instruction } from "../../protocols/vsmd/request";
import type { ValuesFor, VsmdMotion } from "./capabilities";

/** What the drive runs by itself, and what a plain stop may not end. */
export const SEQUENCES = ["zero", "shake"] as const;
export type Sequence = (typeof SEQUENCES)[number];

/** What a drive may be running. A stop does not change this, because the drive may not have understood the stop. */
export type Suspected = Sequence | "none" | "any";

export const START_HOMING: Instruction = { verb: "zero", value: "start" };

export function endOf(verb: Sequence): Instruction {
  return { verb, value: "stop" };
}

export function sequenceOf({ kind }: VsmdMotion): Sequence | undefined {
  switch (kind) {
    case "moveTo":
    case "moveBy":
    case "run":
      return undefined;
    case "home":
      return "zero";
    case "shake":
      return "shake";
  }
}

/** The speed that a motion asks for, as a line can say it. */
export function speedOf(motion: VsmdMotion): number | null {
  return "speed" in motion && motion.speed !== null ? Number(motion.speed.toFixed(2)) : null;
}

/** A relative move with a known target goes as an absolute move, which is safe to send again. */
export function motionInstructions(motion: VsmdMotion, speed: number | null): Instruction[] {
  const fields: Record<string, number> = speed === null ? {} : { spd: speed };
  switch (motion.kind) {
    case "moveTo":
      return [{ verb: "pos", value: motion.target, fields }];
    case "moveBy":
      return [
        motion.target === null
          ? { verb: "rmv", value: motion.distance, fields }
          : { verb: "pos", value: motion.target, fields },
      ];
    case "run":
      return [{ verb: "mov", fields }];
    case "home":
      return [endOf("zero"), START_HOMING];
    case "shake":
      return [shakeInstruction(motion.values)];
  }
}

function shakeInstruction({ from, to, frequencyHz, cycles, seconds }: ValuesFor<"shake">): Instruction {
  if (cycles !== undefined && seconds !== undefined) {
    throw invalid(t`shake takes "<cycles>" or "<seconds>", not both.`);
  }
  if (from === to) throw invalid(t`"<from>" and "<to>" of shake must be at least a step apart.`);
  const length: Record<string, number> = seconds === undefined ? { cycles: cycles ?? 0 } : { time: seconds };
  return { verb: "shake", value: "start", fields: { spos: from, epos: to, freq: frequencyHz, ...length } };
}

export const HALT_INSTRUCTIONS: Readonly<Record<HaltKind, Instruction>> = {
  stop: { verb: "stp" },
  quickStop: { verb: "stp", value: 1 },
  disable: { verb: "off" },
};

/** The halt goes first, and again at the end in case a sequence has started the motor meanwhile. */
export function haltInstructions(kind: HaltKind, suspected: Suspected): Instruction[] {
  const halt = HALT_INSTRUCTIONS[kind];
  const ends = SEQUENCES.filter((verb) => suspected === verb || suspected === "any").map(endOf);
  return ends.length === 0 ? [halt] : [halt, ...ends, halt];
}

export function isRepeatable({ verb, value }: Instruction): boolean {
  return verb !== "rmv" && value !== "start";
}

/** A drive that has restarted would execute these instructions from another zero. */
export function needsCount({ verb }: Instruction): boolean {
  return verb === "pos" || verb === "mov";
}

export function outputInstruction({
  output,
  value,
}: {
  output: string;
  value: number | boolean;
}): Instruction {
  if (/^s\d$/.test(output)) {
    const isHigh = parseBoolean(value);
    if (isHigh === undefined) throw invalid(t`Output ${output} takes true or false.`);
    return { verb: output, value: isHigh ? "on" : "off" };
  }
  if (typeof value !== "number" || !Number.isInteger(value)) {
    throw invalid(t`Output ${output} takes a whole number from 0 to 255.`);
  }
  checkRange(t`Output ${output}`, value, 0, 255, t`of 255`);
  return { verb: output, value };
}

/** Only these exact spellings are safe, because any other may mean something else to the drive. */
const STARTS_NOTHING = /^(sts|dev|cfg|sav|eclr|stp( [01])?|s[1-6] (on|off)|(sv|nmos)[1-3] \d+)$/;

export function mayMove(rawLine: string): boolean {
  return !STARTS_NOTHING.test(rawLine);
}

/** Only exact spellings count here. `mayMove` is true for any other line that names an output. */
export function outputsSetBy(line: string): OutputValues | undefined {
  const [, output, value] = /^(s\d) (on|off)$/.exec(line) ?? /^((?:sv|nmos)\d) (\d+)$/.exec(line) ?? [];
  return output === undefined ? undefined : { [output]: OUTPUT_VALUE.parse(value) ?? null };
}

export function usesOwnSpeed(rawLine: string): boolean {
  return /^(sav|(mov|pos|rmv)(?!.*\bspd=)|(zero|shake) +start)\b/i.test(rawLine);
}

export function usesOwnRamps(rawLine: string): boolean {
  return /^(mov|pos|rmv)\b/i.test(rawLine);
}

export function parametersSetBy(rawLine: string): string[] {
  return /^cfg\b/.test(rawLine) ? (rawLine.match(/\w+(?==)/g) ?? []) : [];
}

/** The longest line that the drive takes is not known. */
const MAX_LINE_BYTES = 57;

export function settingInstructions(values: ReadonlyMap<Parameter, number>): Instruction[] {
  const lines: Instruction[] = [];
  for (const [{ name }, value] of values) {
    const longer = { verb: "cfg", fields: { ...lines.at(-1)?.fields, [name]: value } };
    if (lines.length > 0 && encodeInstruction(null, longer).length <= MAX_LINE_BYTES)
      lines[lines.length - 1] = longer;
    else lines.push({ verb: "cfg", fields: { [name]: value } });
  }
  return lines;
}
