import type { Capabilities, Motion } from "../../axis/drive";
import {
  boolean,
  choice,
  type CommandTable,
  object,
  optional,
  type ValuesOf,
  whole,
} from "../../common/arguments";
import { isRecord } from "../../common/names";
import { parseNumber } from "../../common/numbers";
import { t, type Text } from "../../common/text";
import { MAX_CURRENT_MA, MAX_PWM } from "../../protocols/robomodule/frames";
import { type Mode, MODE_NAMES, MODES } from "../../protocols/robomodule/modes";
import { parseBytes, setOutputCommand } from "../kit/capabilities";
import { notOfThisDrive, type VendorMotion, vendorMotion } from "../kit/commands";

export interface RawFrame {
  readonly function: number;
  readonly bytes: readonly number[];
}

function parseFrame(value: unknown): RawFrame | undefined {
  if (!isRecord(value)) return undefined;
  const { function: given, bytes: givenBytes = [], ...others } = value;
  const func = parseNumber(given);
  const bytes = parseBytes(givenBytes);
  if (func === undefined || func !== (func & 0xf) || !bytes || bytes.length > 8) return undefined;
  return Object.keys(others).length === 0 ? { function: func, bytes } : undefined;
}

export const OUTPUTS = ["out1", "out2"] as const;

const LIMITS = {
  pwmLimit: optional(whole(0, MAX_PWM)),
  currentLimitMa: optional(whole(0, MAX_CURRENT_MA, { unit: "mA" })),
};

export const COMMANDS = {
  moveTo: { arguments: LIMITS },
  moveBy: { arguments: LIMITS },
  goTo: { arguments: LIMITS },
  run: { arguments: LIMITS },
  jog: { arguments: LIMITS },
  setPwm: {
    main: "pwm",
    role: "motion",
    arguments: { pwm: whole(-MAX_PWM, MAX_PWM, { measure: "signed" }), ...LIMITS },
  },
  setCurrent: {
    main: "currentMa",
    role: "motion",
    arguments: {
      currentMa: whole(-MAX_CURRENT_MA, MAX_CURRENT_MA, { measure: "signed", unit: "mA" }),
      ...LIMITS,
    },
  },
  setMode: { main: "mode", role: "power", arguments: { mode: choice(MODE_NAMES) } },
  reset: { role: "power", arguments: {} },
  setOutput: setOutputCommand(OUTPUTS, boolean()),
  raw: {
    main: "data",
    arguments: { data: object(t`an object with function (0 to 15) and up to 8 bytes`, parseFrame) },
  },
} as const satisfies CommandTable;

export type RoboMotion = Exclude<VendorMotion<typeof COMMANDS>, { kind: "home" }>;
export type ValuesFor<Name extends keyof typeof COMMANDS> = ValuesOf<(typeof COMMANDS)[Name]>;

export function roboMotion(given: Motion): RoboMotion {
  const motion = vendorMotion(COMMANDS, given);
  if (motion.kind === "home") throw notOfThisDrive("home");
  return motion;
}

const NO_PARAMETERS = t`This drive is set up over RS232 with its vendor's tool, and has no parameters on CAN.`;

export const ROBOMODULE: Capabilities = {
  vendor: "robomodule",
  commands: COMMANDS,
  terminals: ["ctl1", "ctl2", "dsin", "chz"],
  outputs: Object.fromEntries(OUTPUTS.map((name) => [name, true])),
  lacks: {
    home: t`This drive has no homing. Give its node a <homeInput>, or move it to a known place and send <setPosition>.`,
    getParams: NO_PARAMETERS,
    setParams: NO_PARAMETERS,
    saveParams: NO_PARAMETERS,
  },
  countEndAdvice: t`Send <reset>, which lets go of the load for a second and starts the count at 0. Then home the axis again.`,
  stopPullsBack: true,
  faultAdvice: t`Remove the cause, then send <clearFault>. That lets go of the load for a second, and loses the position.`,
};

type ModeTest = (mode: (typeof MODES)[Mode]) => boolean;

/** Whether a mode can honestly serve a motion command. */
const SERVES: Readonly<Record<string, ModeTest>> = {
  moveTo: ({ controls }) => controls === "position",
  moveBy: ({ controls }) => controls === "position",
  goTo: ({ controls }) => controls === "position",
  run: ({ hasSpeed }) => hasSpeed,
  jog: ({ hasSpeed }) => hasSpeed,
  setPwm: ({ controls }) => controls === "pwm",
  setCurrent: ({ controls }) => controls === "current",
} satisfies Record<RoboMotion["kind"] | "goTo" | "jog", ModeTest>;

export const MOTION_COMMANDS = Object.keys(SERVES);

export function refusalIn(mode: Mode, command: string): Text | undefined {
  const serves = SERVES[command];
  if (!serves || serves(MODES[mode])) return undefined;
  const others = MODE_NAMES.filter((name) => serves(MODES[name])).join(", ");
  return t`The mode ${mode} cannot serve <${command}>. Choose one that can: ${others}.`;
}
