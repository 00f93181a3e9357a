/** The form for a simple inverter, and the profile that it stands for. */

import type { Values } from "../../../lib/common/arguments";
import { isRecord } from "../../../lib/common/names";
import { hex } from "../../../lib/common/numbers";
import { type Fields, readFields, type SettingsOf, whole } from "../../settings/field";
import { FORMAT } from "./fields";

const WORD = { ...whole(0, 0xffff, null), isHex: true } as const;
const NEEDED = { ...WORD, required: true } as const;
const POSITIVE = { type: "number", default: null, required: true, isPositive: true } as const;

/** No register, code or scale has a default, because a wrong one could start the motor. */
export const INVERTER_FIELDS = {
  name: { type: "text", default: null, required: true },
  commandRegister: NEEDED,
  forward: NEEDED,
  reverse: WORD,
  stop: NEEDED,
  clearFault: WORD,
  speedRegister: NEEDED,
  unit: { type: "text", default: "Hz" },
  scale: POSITIVE,
  max: POSITIVE,
  outputRegister: WORD,
  outputScale: { ...POSITIVE, required: false, when: { outputRegister: true } },
  statusRegister: { ...NEEDED, optionalWhen: { outputRegister: true } },
  runningMask: { ...NEEDED, when: { statusRegister: true } },
  runningIs: { type: "list", default: [], when: { statusRegister: true } },
  faultRegister: WORD,
} as const satisfies Fields;

export function inverterProfile(form: SettingsOf<typeof INVERTER_FIELDS>): object {
  const { name, unit, scale, max, runningMask, runningIs, outputRegister, faultRegister } = form;
  const row = (rowName: string, register: number | null, more = {}): object[] =>
    register === null ? [] : [{ name: rowName, register: hex(register, 4), ...more }];
  const run = (code: number | null): object[] | undefined =>
    code === null ? undefined : [{ setSpeed: "speed" }, { command: hex(code) }];
  const is = runningIs.length > 0 ? runningIs : undefined;
  return {
    format: FORMAT,
    name,
    values: [
      ...row("command", form.commandRegister),
      ...row("setSpeed", form.speedRegister, { scale }),
      ...row("speed", outputRegister, { scale: form.outputScale ?? scale }),
      ...row("status", form.statusRegister),
      ...row("faultCode", faultRegister),
    ],
    speed: { unit, min: scale, max },
    commands: {
      forward: run(form.forward),
      reverse: run(form.reverse),
      stop: [{ command: hex(form.stop ?? 0) }],
      clearFault: form.clearFault === null ? undefined : [{ command: hex(form.clearFault) }],
    },
    status: {
      moving: runningMask === null ? undefined : { value: "status", mask: hex(runningMask), is },
      speed: outputRegister === null ? undefined : "speed",
      faults: faultRegister === null ? undefined : { tripped: "faultCode" },
    },
  };
}

/** What the form holds for a profile. Undefined unless the form would make just that profile again. */
export function inverterFormOf(profile: unknown): Values | undefined {
  const at = (...path: (string | number)[]): unknown =>
    path.reduce<unknown>(
      (part, key) => (part as Record<string | number, unknown> | null | undefined)?.[key],
      profile,
    );
  const rowOf = (name: string): Values =>
    [at("values")]
      .flat()
      .filter(isRecord)
      .find((row) => row.name === name) ?? {};
  const form = {
    name: at("name"),
    commandRegister: rowOf("command").register,
    forward: at("commands", "forward", 1, "command"),
    reverse: at("commands", "reverse", 1, "command"),
    stop: at("commands", "stop", 0, "command"),
    clearFault: at("commands", "clearFault", 0, "command"),
    speedRegister: rowOf("setSpeed").register,
    unit: at("speed", "unit"),
    scale: rowOf("setSpeed").scale,
    max: at("speed", "max"),
    outputRegister: rowOf("speed").register,
    outputScale: rowOf("speed").scale === rowOf("setSpeed").scale ? undefined : rowOf("speed").scale,
    statusRegister: rowOf("status").register,
    runningMask: at("status", "moving", "mask"),
    runningIs: at("status", "moving", "is"),
    faultRegister: rowOf("faultCode").register,
  };
  const read = readFields(INVERTER_FIELDS, form);
  const again = "values" in read && inverterProfile(read.values as SettingsOf<typeof INVERTER_FIELDS>);
  return JSON.stringify(again) === JSON.stringify(profile) ? form : undefined;
}
