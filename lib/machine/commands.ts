import { COMMON_COMMANDS, MOVE_TO, PLACE, RAMPS } from "../axis/commands/table";
import { needsUntil } from "../axis/procedures/seek";
import {
  type CommandTable,
  data,
  DURATION,
  input,
  MAX_DELAY_MS,
  number,
  optional,
  output,
  text,
  type Values,
  whole,
} from "../common/arguments";
import { invalid } from "../common/errors";
import { parseNumber, parseTime } from "../common/numbers";
import { OUTPUT_VALUE } from "../common/output-value";
import { t } from "../common/text";
import { MAX_EVENTS } from "./history/entry";
import { POINT_COMMANDS } from "./points/commands";

const { stop, quickStop, pause, resume, override, enable, disable, clearFault, status, teach, waitForInput } =
  COMMON_COMMANDS;

const STOP = { reason: optional(text()) };
export const MAX_BATCH = 1e9;
const START = {
  role: "feed",
  releases: true,
  arguments: { cycle: optional(text()), count: optional(whole(0, MAX_BATCH)) },
} as const;

/** Reads a time as a timestamp, as a date, or as the text of a date. */
const TIME = data(t`a time`, (value) => parseNumber(value) ?? parseTime(value));

export const CYCLE_COMMANDS = {
  start: START,
  step: START,
  finish: { role: "feed", arguments: {} },
  resetCount: { role: "setting", arguments: {} },
} as const satisfies CommandTable;

export const MACHINE_COMMANDS = {
  stop: { ...stop, arguments: STOP },
  quickStop: { ...quickStop, arguments: STOP },
  unlock: { role: "feed", releases: true, arguments: {} },
  pause,
  resume,
  override,
  enable,
  disable,
  clearFault,
  status,
  home: { role: "motion", arguments: {} },
  teach,
  // One offset would mean something else on each axis.
  goTo: { ...COMMON_COMMANDS.goTo, arguments: { ...PLACE, ...MOVE_TO, ...RAMPS } },
  setOutput: {
    arguments: {
      output: output(),
      value: OUTPUT_VALUE,
      forMs: optional(DURATION),
      until: optional(input()),
      timeoutMs: optional(DURATION),
    },
  },
  waitForInput,
  wait: { role: "wait", main: "ms", arguments: { ms: number({ unit: "ms", range: [0, MAX_DELAY_MS] }) } },
  ...CYCLE_COMMANDS,
  getEvents: { role: "read", arguments: { since: optional(TIME), limit: optional(whole(1, MAX_EVENTS)) } },
  ...POINT_COMMANDS,
} as const satisfies CommandTable;

/** Throws for arguments of `setOutput` that do not go together. */
export function checkOutputArguments({ forMs, until, timeoutMs }: Values): void {
  if (forMs !== undefined && until !== undefined)
    throw invalid(t`A pulse takes no "<until>". Give "<forMs>" or "<until>".`);
  if (timeoutMs !== undefined && until === undefined) throw needsUntil("timeoutMs", { name: "setOutput" });
}
