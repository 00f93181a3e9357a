import {
  type Command,
  type CommandSpec,
  type CommandTable,
  readArgument,
  type Values,
} from "../../common/arguments";
import { invalid, unsupported } from "../../common/errors";
import { findName, quote } from "../../common/names";
import { exceeds } from "../../common/nesting";
import { parseBoolean } from "../../common/numbers";
import { t } from "../../common/text";
import type { Capabilities, StopKind } from "../drive";

const MAX_DEPTH = 16;
const MAX_ENTRIES = 10_000;

/** A command as it came, with nothing checked but its name. */
export interface Request {
  readonly name: string;
  readonly values: Values;
  /** Whether a homing only backs off its switch, in case that switch is what keeps a shared input on. */
  readonly onlyReleases?: boolean;
}

/** The commands that a node accepts. */
export interface CommandSet {
  readonly commands: CommandTable;
  readonly capabilities: Pick<Capabilities, "vendor" | "lacks">;
}

export function parseCommand({ name, values }: Request, { commands, capabilities }: CommandSet): Command {
  const spec = commands[name];
  if (spec && isStop(name)) return { name, values: readableValues(spec, values) };
  // A drive that cannot disable still stops first.
  const reason = spec?.role === "stop" ? undefined : capabilities.lacks[name];
  if (reason !== undefined) throw unsupported(name, reason);
  if (!spec) throw unsupported(name, t`It is not a command of the ${capabilities.vendor} node.`);
  const { maxEntries = MAX_ENTRIES } = spec;
  if (exceeds(values, MAX_DEPTH, maxEntries)) {
    const message = t`The arguments of <${name}> are more than ${MAX_DEPTH} levels deep, or have more than ${maxEntries} values.`;
    throw invalid(message);
  }
  return { name, values: parseValues(name, spec, values) };
}

export function isStop(name: string | undefined): name is StopKind {
  return name === "stop" || name === "quickStop";
}

/** Whether these unchecked arguments were meant for a queued motion. */
export function asksToQueue(values: Values): boolean {
  return Object.keys(values).some((key) => findName(["queue"], key) && parseBoolean(values[key]) !== false);
}

/** A stop is never refused, so whatever is wrong with its arguments is left out. */
function readableValues(spec: CommandSpec, given: Values): Values {
  const entries = Object.entries(spec.arguments).map(
    ([name, { parse }]) => [name, parse(given[name])] as const,
  );
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function parseValues(command: string, spec: CommandSpec, given: Values): Values {
  const names = Object.keys(spec.arguments);
  const values: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(given)) {
    const name = findName(names, key);
    const argument = name === undefined ? undefined : spec.arguments[name];
    if (name === undefined || !argument) {
      const known = names.length > 0 ? t`It takes ${names.join(", ")}.` : t`It takes none.`;
      throw invalid(t`<${command}> has no argument ${quote(key)}. ${known}`);
    }
    if (name in values) throw invalid(t`<${command}> was given "<${name}>" twice.`);
    values[name] = readArgument(t`"<${name}>" of <${command}>`, argument, value);
  }
  for (const [name, argument] of Object.entries(spec.arguments)) {
    if (argument.optional || name in values) continue;
    throw invalid(t`<${command}> needs "<${name}>": ${argument.expects}.`);
  }
  return values;
}
