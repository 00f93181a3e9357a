import { asksToQueue, isStop, type Request } from "../../lib/axis/commands/parse";
import type { CommandSpec, CommandTable, Values } from "../../lib/common/arguments";
import { invalid, MotionError } from "../../lib/common/errors";
import { findName, isRecord, quote } from "../../lib/common/names";
import { parseBoolean } from "../../lib/common/numbers";
import { listOf, t, type Text } from "../../lib/common/text";
import { COMMAND_NAMES } from "../runtime/catalog";
import type { Message } from "../runtime/red";

const MAX_TEXT_BYTES = 64 * 1024;

/** Finds the command in a message, in whichever form it comes. The arguments are not checked here. */
export function requestIn({ payload, topic }: Message, commands: CommandTable, hasPoints = false): Request {
  const inTopic =
    typeof topic === "string" ? findName(COMMAND_NAMES, topic.slice(topic.lastIndexOf("/") + 1)) : undefined;
  try {
    return read(decode(payload), inTopic, commands, hasPoints && takesPoint(commands[inTopic ?? ""]));
  } catch (error) {
    if (isStop(inTopic)) return { name: inTopic, values: {} };
    throw error;
  }
}

/** Whether a message whose command could not be read was meant to be a queued motion. */
export function mentionsQueue({ payload }: Message): boolean {
  if (isRecord(payload)) return asksToQueue(payload);
  const text =
    typeof payload === "string" || Buffer.isBuffer(payload)
      ? payload.toString().slice(0, MAX_TEXT_BYTES)
      : "";
  return /queue/i.test(text);
}

function read(
  payload: unknown,
  inTopic: string | undefined,
  commands: CommandTable,
  isPointMeant: boolean,
): Request {
  const named = findName(COMMAND_NAMES, payload);
  const staysCommand = findName(["stop", "quickStop", "disable", "pause"], named) !== undefined;
  // "home" is the first name that anyone gives a point.
  if (named && (staysCommand || !isPointMeant)) return { name: named, values: {} };

  if (isRecord(payload)) {
    const key = Object.keys(payload).find((each) => findName(["command"], each));
    if (key !== undefined) {
      const { [key]: command, ...values } = payload;
      return {
        name:
          findName(COMMAND_NAMES, command) ??
          refuseUnknown(t`There is no command ${quote(command)}.`, commands),
        values,
      };
    }
    if ("axis" in payload && "state" in payload) {
      throw invalid(
        t`The payload is the status of axis ${quote(payload.axis)}, not a command. Put a node that sets one in between.`,
      );
    }
  }
  if (inTopic === undefined)
    refuseUnknown(t`Neither the payload (${quote(payload)}) nor the topic names a command.`, commands);
  return { name: inTopic, values: valuesIn(payload, inTopic, commands[inTopic]) };
}

function takesPoint(spec: CommandSpec | undefined): boolean {
  return ["point", "product"].includes(spec?.arguments[spec.main ?? ""]?.type ?? "");
}

/** The arguments in a payload whose command is in the topic. */
function valuesIn(payload: unknown, command: string, spec: CommandSpec | undefined): Values {
  const { main } = spec ?? {};
  const argument = main === undefined ? undefined : spec?.arguments[main];
  if (isRecord(payload)) {
    const keys = Object.keys(payload);
    const isMain =
      main !== undefined &&
      argument?.type === "data" &&
      keys.length > 0 &&
      !keys.some((key) => findName([main], key));
    return isMain ? { [main]: payload } : payload;
  }
  const isIgnored = !argument || (argument.optional && argument.type !== "boolean");
  if (
    (spec?.role === "motion" || spec?.role === "power" || spec?.releases) &&
    isIgnored &&
    parseBoolean(payload) === false
  ) {
    throw invalid(
      t`The payload of ${command} is ${quote(payload)}, as from a button that is let go. Send true, or nothing.`,
    );
  }
  if (main === undefined || !argument) {
    if (!spec || !Array.isArray(payload)) return {};
    throw invalid(t`The payload of ${command} is a list. Send an object of arguments.`);
  }
  if (!argument.optional) return { [main]: payload };
  // An inject node or a button has to send some payload, which is not meant as the argument.
  if (payload === undefined || payload === null || payload === "") return {};
  if (argument.type === "boolean")
    return { [main]: typeof payload === "number" && payload > 1 ? true : payload };
  return typeof payload === "number" || payload === true ? {} : { [main]: payload };
}

/** Text and Buffers may hold JSON. A Buffer that is no text stays as it is, for `raw`. */
function decode(payload: unknown): unknown {
  if (typeof payload !== "string" && !Buffer.isBuffer(payload)) return payload;
  if (Buffer.byteLength(payload) > MAX_TEXT_BYTES) {
    throw invalid(t`The payload is longer than 64 KiB, so it is no command.`);
  }
  const text = payload.toString().trim();
  if (Buffer.isBuffer(payload) && /[^\P{Cc}\t\r\n]|\ufffd/u.test(text)) return payload;
  if (!/^["[{]/.test(text)) return text;
  try {
    return JSON.parse(text);
  } catch {
    throw invalid(t`The payload ${quote(text)} starts like JSON, but is not valid JSON.`);
  }
}

function refuseUnknown(cause: Text, commands: CommandTable): never {
  throw new MotionError("UNKNOWN_COMMAND", t`${cause} The commands are ${listOf(Object.keys(commands))}.`);
}
