import {
  boolean,
  cell,
  choice,
  type Command,
  type CommandSpec,
  type CommandTable,
  DURATION,
  ENDING_MOTION,
  input,
  number,
  optional,
  point,
  positive,
  type Role,
  type Values,
  type ValuesOf,
} from "../../common/arguments";
import { t } from "../../common/text";
import type { Capabilities } from "../drive";

const UNTIL = { until: optional(input()), beyond: optional(number({ measure: "distance" })) };
const MOVE = { speed: optional(positive({ measure: "speed" })), ...UNTIL, ...ENDING_MOTION };
export const PLACE = { point: point(), cell: optional(cell()), take: optional(boolean()) };
/** Sends a change to the entries that all products share. */
export const COMMON = { common: optional(boolean()) };
export const WAYS_ROUND = ["shortest", "positive", "negative"] as const;
export const MOVE_TO = { ...MOVE, direction: optional(choice(WAYS_ROUND)) };

/** Every motion takes these, a drive's own too. */
export const RAMPS = {
  acceleration: optional(positive({ measure: "ramp" })),
  deceleration: optional(positive({ measure: "ramp" })),
};

/** The commands that mean the same on every drive. */
export const COMMON_COMMANDS = {
  enable: { role: "power", main: "on", arguments: { on: optional(boolean()) } },
  disable: { role: "stop", arguments: {} },
  moveTo: {
    role: "motion",
    main: "position",
    arguments: { position: number({ measure: "position" }), ...MOVE_TO },
  },
  moveBy: {
    role: "motion",
    main: "distance",
    arguments: { distance: number({ measure: "distance" }), ...MOVE },
  },
  goTo: {
    role: "motion",
    needsHomed: true,
    main: "point",
    arguments: {
      ...PLACE,
      offset: optional(number({ measure: "distance" })),
      ...MOVE_TO,
    },
  },
  run: {
    role: "motion",
    isEndless: true,
    main: "speed",
    arguments: { speed: number({ measure: "speed" }), ...UNTIL, timeoutMs: ENDING_MOTION.timeoutMs },
  },
  jog: {
    role: "motion",
    isEndless: true,
    isJog: true,
    main: "speed",
    arguments: {
      speed: number({ measure: "speed" }),
      holdMs: optional(DURATION),
    },
  },
  stop: { role: "stop", arguments: {} },
  quickStop: { role: "stop", arguments: {} },
  pause: { role: "feed", arguments: {} },
  resume: { role: "feed", releases: true, arguments: {} },
  override: {
    role: "feed",
    main: "percent",
    startsNothing: ({ percent }: Values) => percent === 0,
    arguments: { percent: number({ unit: "%", range: [0, 100] }) },
  },
  home: { role: "motion", isHoming: true, arguments: ENDING_MOTION },
  setPosition: { role: "action", main: "position", arguments: { position: number({ measure: "position" }) } },
  teach: { role: "setting", needsHomed: true, main: "point", arguments: { point: point(), ...COMMON } },
  clearFault: { role: "power", arguments: {} },
  waitForInput: {
    role: "wait",
    main: "input",
    arguments: { input: input(), value: optional(boolean()), timeoutMs: ENDING_MOTION.timeoutMs },
  },
  status: { role: "read", arguments: {} },
  info: { role: "read", arguments: {} },
} as const satisfies Readonly<Record<string, CommandSpec & { role: Role }>>;

type Common = typeof COMMON_COMMANDS;

export type CommonValues<Name extends keyof Common> = ValuesOf<Common[Name]>;

/** The roles of the commands that take a turn, and are no motion. */
export type OperationRole = Exclude<Role, "motion" | "stop" | "feed">;

/** A handler for each common command with one of these roles. A table that lacks one does not compile. */
export type Handlers<Roles extends Role, Context, Result> = {
  readonly [Name in keyof Common as Common[Name]["role"] extends Roles ? Name : never]: (
    values: CommonValues<Name>,
    context: Context,
  ) => Result;
};

/** Calls a command's handler. Undefined for a command that has none in this table, such as a drive's own. */
export function handle<Context, Result>(
  handlers: Readonly<Record<string, (values: never, context: Context) => Result>>,
  { name, values }: Command,
  context: Context,
): Result | undefined {
  return handlers[name]?.(values as never, context);
}

/** One for each drive family, which its axes share. */
const tables = new WeakMap<Capabilities["commands"], CommandTable>();

/** The common commands together with those of a drive. */
export function commandsOf({ commands }: Capabilities): CommandTable {
  const table = tables.get(commands) ?? withCommon(commands);
  tables.set(commands, table);
  return table;
}

function withCommon(commands: Capabilities["commands"]): CommandTable {
  const table: Record<string, CommandSpec> = { ...COMMON_COMMANDS };
  for (const [name, spec] of Object.entries(commands)) {
    table[name] = { ...table[name], ...spec, arguments: { ...table[name]?.arguments, ...spec.arguments } };
  }
  for (const [name, spec] of Object.entries(table))
    if (spec.role === "motion") table[name] = { ...spec, arguments: { ...spec.arguments, ...RAMPS } };
  return table;
}

const NO_MACHINE = t`Points are kept by a machine. Open the node and choose one.`;

/** What an axis cannot do: that which its drive lacks, unless the host makes up for it. */
export function lacksOf(
  { lacks }: Pick<Capabilities, "lacks">,
  has: { readonly homeInput: boolean; readonly machine: boolean },
): Capabilities["lacks"] {
  const isMadeUpFor: Record<string, boolean> = { home: has.homeInput, waitForInput: has.machine };
  const all = { ...lacks, ...(!has.machine && { teach: NO_MACHINE, goTo: NO_MACHINE }) };
  return Object.fromEntries(Object.entries(all).filter(([name]) => !isMadeUpFor[name]));
}

/** Whether a command names a place on the axis. */
export function takesPosition(spec: CommandSpec): boolean {
  return Object.values(spec.arguments).some(({ measure }) => measure === "position");
}
