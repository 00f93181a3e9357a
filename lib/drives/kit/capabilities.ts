import type { Capabilities } from "../../axis/drive";
import {
  type Argument,
  choice,
  type CommandTable,
  data,
  DURATION,
  object,
  optional,
  type Values,
} from "../../common/arguments";
import { isRecord } from "../../common/names";
import { parseBoolean } from "../../common/numbers";
import { t } from "../../common/text";

/** The commands of every drive that has a parameter table. */
export const PARAMETER_COMMANDS = {
  getParams: {
    role: "read",
    main: "names",
    arguments: { names: optional(data(t`a name or a list of names`, parseNames)) },
  },
  setParams: {
    role: "setting",
    main: "params",
    arguments: {
      params: object(t`an object of names and values`, (value) =>
        isRecord(value) && Object.keys(value).length > 0 ? value : undefined,
      ),
    },
  },
  saveParams: { role: "setting", arguments: {} },
} as const satisfies CommandTable;

function parseNames(value: unknown): string[] | undefined {
  const names: unknown = typeof value === "string" ? value.split(/[\s,]+/).filter(Boolean) : value;
  return Array.isArray(names) && names.length > 0 && names.every((name) => typeof name === "string")
    ? names
    : undefined;
}

/** Reads bytes from a Buffer, a list of numbers, or hex such as `"03 00 4B"`. */
export function parseBytes(value: unknown): number[] | undefined {
  if (value instanceof Uint8Array) return [...value];
  if (typeof value === "string") {
    return /^(\s*[\da-f]{2})*\s*$/i.test(value)
      ? (value.match(/\S\S/g) ?? []).map((pair) => parseInt(pair, 16))
      : undefined;
  }
  const isByte = (item: unknown): item is number => typeof item === "number" && item === (item & 0xff);
  return Array.isArray(value) && Array.from(value).every(isByte) ? (value as number[]) : undefined;
}

export const NO_ANSWER = t`No drive answers a broadcast. Ask the node of one drive.`;

const NO_FEED = t`A broadcast cannot tell where its drives are. Send it to the node of each drive, or to their machine.`;

const NO_POINTS = t`A point has a position for each axis. Send it to the node of each drive, or to their machine.`;

/** The `setOutput` of a drive that has these outputs. */
export function setOutputCommand<const Name extends string, Value>(
  outputs: readonly Name[],
  value: Argument<Value>,
): {
  readonly startsNothing: (values: Values) => boolean;
  readonly arguments: {
    output: Argument<Name>;
    value: Argument<Value>;
    forMs: ReturnType<typeof optional<number>>;
  };
} {
  return {
    startsNothing: (values: Values) => parseBoolean(values.value) === false,
    arguments: { output: choice(outputs), value, forMs: optional(DURATION) },
  };
}

/** What is left of a drive's capabilities when they are broadcast. */
export function broadcastOf(capabilities: Capabilities, lacks: Capabilities["lacks"] = {}): Capabilities {
  return {
    ...capabilities,
    rampRange: undefined,
    lacks: {
      status: NO_ANSWER,
      getParams: NO_ANSWER,
      waitForInput: NO_ANSWER,
      pause: NO_FEED,
      resume: NO_FEED,
      override: NO_FEED,
      teach: NO_FEED,
      goTo: NO_POINTS,
      ...capabilities.lacks,
      ...lacks,
    },
  };
}
