import {
  type Argument,
  boolean,
  type Command,
  type CommandOf,
  type CommandSpec,
  type CommandTable,
  ENDING_MOTION,
  MAX_DELAY_MS,
  number,
  optional,
  positive,
  type Values,
} from "../common/arguments";
import { MotionError } from "../common/errors";
import { findName, quote } from "../common/names";
import type { HaltKind, Capabilities } from "./drive";

const MOVE = { speed: optional(positive({ measure: "speed" })), ...ENDING_MOTION };

/** The commands that mean the same on every drive. */
export const COMMON_COMMANDS = {
  enable: { main: "on", arguments: { on: optional(boolean()) }, role: "power" },
  disable: { arguments: {} },
  moveTo: {
    main: "position",
    arguments: { position: number({ measure: "position" }), ...MOVE },
    role: "motion",
  },
  moveBy: {
    main: "distance",
    arguments: { distance: number({ measure: "distance" }), ...MOVE },
    role: "motion",
  },
  run: { main: "speed", arguments: { speed: number({ measure: "speed" }) }, role: "motion" },
  jog: {
    main: "speed",
    arguments: {
      speed: number({ measure: "speed" }),
      holdMs: optional(positive({ unit: "ms", range: [0, MAX_DELAY_MS] })),
    },
    role: "motion",
  },
  stop: { arguments: {} },
  quickStop: { arguments: {} },
  home: { arguments: ENDING_MOTION, role: "motion" },
  setPosition: { main: "position", arguments: { position: number({ measure: "position" }) } },
  clearFault: { arguments: {}, role: "power" },
  // A drive's capabilities adds `input`, with the names of its inputs.
  waitForInput: { arguments: { value: optional(boolean()), timeoutMs: ENDING_MOTION.timeoutMs } },
  status: { arguments: {} },
  info: { arguments: {} },
} as const satisfies CommandTable;

export type CommonCommand = CommandOf<typeof COMMON_COMMANDS>;

export function isCommon(command: Command): command is CommonCommand {
  return Object.hasOwn(COMMON_COMMANDS, command.name);
}

/** A command as it came, with nothing checked but its name. */
export interface Request {
  readonly name: string;
  readonly values: Values;
}

/** The common commands together with those of a drive. */
export function commandsOf({ commands }: Capabilities): CommandTable {
  const table: Record<string, CommandSpec> = { ...COMMON_COMMANDS };
  for (const [name, spec] of Object.entries(commands)) {
    table[name] = { ...table[name], ...spec, arguments: { ...table[name]?.arguments, ...spec.arguments } };
  }
  return table;
}

export function parseCommand(
  { name, values }: Request,
  table: CommandTable,
  capabilities: Capabilities,
): Command {
  if (name === "stop" || name === "quickStop") return { name, values: {} };
  const spec = table[name];
  // A drive that cannot disable still stops first.
  const reason = name === "disable" ? undefined : capabilities.lacks[name];
  if (reason !== undefined) throw unsupported(name, reason);
  if (!spec) throw unsupported(name, `It is not a command of the ${capabilities.vendor} node.`);
  return { name, values: parseValues(name, spec, values) };
}

export function unsupported(command: string, reason: string): MotionError {
  return new MotionError("UNSUPPORTED", `Cannot do ${command}. ${reason}`);
}

/** The way in which a command ends motion, if it is one that does. A jog's release is not among them. */
export function haltIn({ name, values }: Command): HaltKind | undefined {
  if (name === "stop" || name === "quickStop" || name === "disable") return name;
  if (name === "enable" && values.on === false) return "disable";
  return name === "run" && values.speed === 0 ? "stop" : undefined;
}

function parseValues(command: string, spec: CommandSpec, given: Values): Values {
  const names = Object.keys(spec.arguments);
  const values: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const name = findName(names, key);
    const argument = name === undefined ? undefined : spec.arguments[name];
    if (name === undefined || !argument) {
      const known = names.length > 0 ? `It takes ${names.join(", ")}.` : "It takes none.";
      throw new MotionError("INVALID_ARGUMENT", `${command} has no argument ${quote(key)}. ${known}`);
    }
    if (name in values) throw new MotionError("INVALID_ARGUMENT", `${command} was given "${name}" twice.`);
    values[name] = parseValue(`"${name}" of ${command}`, argument, value);
  }
  for (const [name, argument] of Object.entries(spec.arguments)) {
    if (argument.optional || name in values) continue;
    throw new MotionError("INVALID_ARGUMENT", `${command} needs "${name}": ${argument.expects}.`);
  }
  return values;
}

function parseValue(what: string, { parse, expects, range, unit }: Argument, given: unknown): unknown {
  const value = parse(given);
  if (value === undefined)
    throw new MotionError("INVALID_ARGUMENT", `${what} must be ${expects}, not ${quote(given)}.`);
  if (range && typeof value === "number" && (value < range[0] || value > range[1])) {
    const allowed = [range[0], "to", range[1], ...(unit ? [unit] : [])].join(" ");
    throw new MotionError("OUT_OF_RANGE", `${what} must be ${allowed}, not ${value}.`);
  }
  return value;
}
