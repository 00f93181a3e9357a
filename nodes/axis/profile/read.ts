/** Turns the setting `profile` into a `Profile`. The editor does that too. */

import { MotionError, textOf } from "../../../lib/common/errors";
import { isPlainName, PLAIN_NAME_RULE } from "../../../lib/common/input-name";
import { findName, isRecord, quote } from "../../../lib/common/names";
import { parseNumber } from "../../../lib/common/numbers";
import { t, type Text } from "../../../lib/common/text";
import {
  type Condition,
  type Profile,
  PROFILE_COMMANDS,
  type ProfileCommand,
  type ProfileParameter,
  type StatusMap,
} from "../../../lib/protocols/modbus-axis/profile";
import DELTA from "../../../profiles/delta-vfd.json";
import LEADSHINE from "../../../profiles/leadshine-rs.json";
import { parseJsonFile, repeatedKeyIn } from "../../settings/json-lines";
import { FORMAT, HEAD, RAMPS, SPEED, STATUS } from "./fields";
import { Place } from "./place";
import { checkProfile } from "./rules";
import { MAX_ROWS, MAX_WRITES, Rows } from "./values";

export const BUILT_IN: Readonly<Record<string, object>> = { "delta-vfd": DELTA, "leadshine-rs": LEADSHINE };
export const MAX_PROFILE_BYTES = 256 * 1024;
export const TOO_LARGE = t`The profile is larger than 256 KiB. Remove the rows that no command uses.`;

/** Axes with the same setting share one profile. */
const profiles = new Map<string, Profile>();
const MAX_KEPT = 32;

/** `setting` is the name of a built-in profile, or JSON. Throws `INVALID_CONFIG`. */
export function profileOf(setting: string): Profile {
  const profile = profiles.get(setting) ?? read(setting);
  if (profiles.size >= MAX_KEPT) profiles.clear();
  profiles.set(setting, profile);
  return profile;
}

function refusal(text: Text): MotionError {
  return new MotionError("INVALID_CONFIG", text);
}

function read(setting: string): Profile {
  const names = Object.keys(BUILT_IN);
  const name = findName(names, setting);
  if (name) return compile(BUILT_IN[name]);
  if (new TextEncoder().encode(setting).length > MAX_PROFILE_BYTES) throw refusal(TOO_LARGE);
  if (!setting.includes("{"))
    throw refusal(
      t`There is no built-in profile ${quote(setting)}. Write one of ${names.join(", ")}, or a profile as JSON.`,
    );
  let json: unknown;
  try {
    json = parseJsonFile(setting);
  } catch (error) {
    throw refusal(textOf(error));
  }
  const profile = compile(json);
  const twice = repeatedKeyIn(setting);
  if (twice)
    throw refusal(
      t`Line ${twice.line} of the profile has ${quote(twice.key)} a second time. Two writes need an object each.`,
    );
  return profile;
}

function compile(json: unknown): Profile {
  const root = new Place(json);
  if (!isRecord(json) || !("format" in json))
    throw refusal(t`This is no profile: it must be an object with "format": 1.`);
  if (parseNumber(json.format) !== FORMAT)
    root
      .at("format")
      .refuse(t`is ${quote(json.format)}, which this version cannot read. Update the package.`);
  const nested = [
    "$schema",
    "format",
    "values",
    "speed",
    "ramps",
    "stepsPerTurn",
    "commands",
    "status",
    "parameters",
  ];
  const head = root.fields(HEAD, ...nested);
  const [rows, parameterRows] = [new Rows(root.at("values")), new Rows()];
  const listed = root.at("parameters");
  const parameters = listed.exists
    ? listed.items(MAX_ROWS).map((row) => parameterRows.addParameter(row))
    : [];
  const stepsPerTurn = stepsPerTurnAt(root.at("stepsPerTurn"), parameters);
  const commands = root
    .at("commands")
    .entries(Object.keys(PROFILE_COMMANDS))
    .map(([name, place]) => [
      name,
      place.items(MAX_WRITES).map((write) => rows.writeAt(write, PROFILE_COMMANDS[name as ProfileCommand])),
    ]);
  // The required fields are there, or they would have been refused.
  const profile = {
    ...head,
    values: rows.specs,
    speed: root.at("speed").fields(SPEED),
    ramps: root.at("ramps").exists ? root.at("ramps").fields(RAMPS) : undefined,
    stepsPerTurn,
    commands: Object.fromEntries(commands) as Profile["commands"],
    status: statusAt(root.at("status"), rows),
    parameters,
  } as Profile;
  checkProfile(profile, root);
  return profile;
}

function stepsPerTurnAt(place: Place, parameters: readonly ProfileParameter[]): Profile["stepsPerTurn"] {
  const parameter = parameters.find(({ name }) => findName([name], place.given));
  const number = parseNumber(place.given) ?? 0;
  if (parameter) return Object.assign(parameter, { isMicrostep: true, role: "geometry" });
  if (number > 0) return number;
  return place.exists ? place.mustBe(t`a number above 0, or the name of a parameter`) : undefined;
}

function statusAt(place: Place, rows: Rows): StatusMap {
  const entries = place.entries(Object.values(STATUS).flat()).map(([key, at]) => {
    if (findName(STATUS.lists, key)) return [key, namedConditionsAt(at, rows)];
    return [key, findName(STATUS.values, key) ? rows.find(at) : rows.conditionAt(at)];
  });
  return { faults: {}, inputs: {}, ...Object.fromEntries(entries) } as StatusMap;
}

function namedConditionsAt(place: Place, rows: Rows): Record<string, Condition> {
  const entries = place.entries();
  for (const [index, [name, at]] of entries.entries()) {
    if (!isPlainName(name) || name !== name.trim() || name === "") at.refuse(PLAIN_NAME_RULE);
    if (
      findName(
        entries.slice(0, index).map(([other]) => other),
        name,
      )
    )
      at.refuse(t`is taken. Choose another name.`);
  }
  return Object.fromEntries(entries.map(([name, at]) => [name, rows.conditionAt(at)]));
}
