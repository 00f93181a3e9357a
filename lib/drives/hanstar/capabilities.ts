import type { Capabilities } from "../../axis/drive";
import { type CommandTable, object, positive } from "../../common/arguments";
import { isRecord } from "../../common/names";
import { parseNumber } from "../../common/numbers";
import { t } from "../../common/text";
import type { HanstarRequest } from "../../protocols/hanstar/frames";
import { PARAMETERS } from "../../protocols/hanstar/parameters";
import { PARAMETER_COMMANDS } from "../kit/capabilities";
import type { VendorMotion } from "../kit/commands";

/** `{code, integer?, float?, option?}`: the fields of a request. */
function parseRequest(value: unknown): HanstarRequest | undefined {
  if (!isRecord(value)) return undefined;
  const { code: givenCode, integer, float, option: givenOption = 0, ...others } = value;
  if (Object.keys(others).length > 0 || (integer !== undefined && float !== undefined)) return undefined;
  const isFloat = float !== undefined;
  const [code, option, number] = [
    givenCode,
    givenOption,
    isFloat ? float : integer === undefined ? 0 : integer,
  ].map(parseNumber);
  if (code === undefined || option === undefined || number === undefined) return undefined;
  const fits = code === (code & 0x1f) && option === (option & 0xff) && (isFloat || number === (number | 0));
  return fits ? { code, value: number, isFloat, option } : undefined;
}

export const SENSORS = ["up", "down"] as const;

export const COMMANDS = {
  ...PARAMETER_COMMANDS,
  setSpeed: { main: "speed", arguments: { speed: positive({ measure: "speed" }) } },
  raw: {
    main: "data",
    arguments: { data: object(t`an object with code, integer or float, and option`, parseRequest) },
  },
} as const satisfies CommandTable;

export type HanstarMotion = VendorMotion<typeof COMMANDS>;

export const HANSTAR: Capabilities = {
  vendor: "hanstar",
  commands: COMMANDS,
  sensors: SENSORS,
  parameters: PARAMETERS,
  lacks: {
    disable: t`The axis was stopped, but this drive cannot release its motor by command. See the parameter releaseWhenIdle.`,
    waitForInput: t`This drive does not report its inputs. A move can end at one, with until.`,
    setOutput: t`This drive has no outputs.`,
  },
  moveToNeedsHome: true,
  movesDespiteFaults: true,
  faultAdvice: t`The alarm lasts until the next motion: move off the switch with <moveBy> or jog, then home the axis.`,
};
