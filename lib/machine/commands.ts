import { COMMON_COMMANDS, MOVE_TO, PLACE, RAMPS } from "../axis/commands/table";
import { needsUntil } from "../axis/procedures/seek";
import {
  type CommandTable,
  DURATION,
  input,
  MAX_DELAY_MS,
  number,
  optional,
  output,
  type Values,
} from "../common/arguments";
import { invalid } from "../common/errors";
import { OUTPUT_VALUE } from "../common/output-value";
import { t } from "../common/text";
import { POINT_COMMANDS } from "./points/commands";

const { stop, quickStop, pause, resume, override, enable, disable, clearFault, status, teach, waitForInput } =
  COMMON_COMMANDS;

export const MACHINE_COMMANDS = {
  stop,
  quickStop,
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
  ...POINT_COMMANDS,
} as const satisfies CommandTable;

/** Throws for arguments of `setOutput` that do not go together. */
export function checkOutputArguments({ forMs, until, timeoutMs }: Values): void {
  if (forMs !== undefined && until !== undefined)
    throw invalid(t`A pulse takes no "<until>". Give "<forMs>" or "<until>".`);
  if (timeoutMs !== undefined && until === undefined) throw needsUntil("timeoutMs", { name: "setOutput" });
}
