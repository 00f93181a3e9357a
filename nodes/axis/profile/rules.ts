/** What the parts of a profile must have in common. When in doubt a profile is refused, because it moves a motor. */

import { t } from "../../../lib/common/text";
import {
  type Profile,
  type ProfileCommand,
  type Quantity,
  takes,
} from "../../../lib/protocols/modbus-axis/profile";
import { isBoolean } from "../../../lib/protocols/modbus/values";
import type { Place } from "./place";
import { checkFits } from "./values";

const MOTIONS = ["forward", "reverse", "moveTo", "moveBy"] as const;

export function checkProfile(profile: Profile, root: Place): void {
  checkNeeds(profile, root);
  checkStatus(profile, root.at("status"));
  checkCommands(profile, root.at("commands"));
  checkRanges(profile, root);
}

/** Each row has a part, whether the profile has it, and the part that it needs. */
function checkNeeds({ commands, status, speed, ramps, stepsPerTurn, feedMs }: Profile, root: Place): void {
  const at = (path: string): Place => path.split(".").reduce((place, key) => place.at(key), root);
  const writes = Object.values(commands).flat();
  const isInRpm = speed.unit === "rpm" || ramps?.unit.includes("rpm");
  if (!commands.stop)
    at("commands.stop").refuse(t`is missing. Add it: no drive is moved that cannot be stopped.`);
  if (!MOTIONS.some((name) => commands[name]))
    at("commands").refuse(t`has no motion. Add "forward", or "${"moveTo"}".`);
  if (!status.moving && !status.speed)
    at("status.moving").refuse(t`is missing. Add it, or "speed", so that a stop can be seen.`);
  if (ramps && !writes.some((write) => takes(write, "acceleration", "deceleration")))
    at("ramps").refuse(t`is of no use, since no command writes a ramp. Remove it.`);
  if (stepsPerTurn !== undefined && !(status.position && isInRpm))
    at("stepsPerTurn").refuse(t`is of no use without a position and a unit with rpm. Remove it.`);
  if (status.position && !["rpm", "steps/s"].includes(speed.unit))
    at("speed.unit").mustBe(t`one of ${"rpm, steps/s"}`);
  const needs: [part: string, isThere: unknown, needed: string, isMet?: unknown][] = [
    ...(["moveTo", "moveBy", "home"] as const).map((name): [string, unknown, string] => [
      `commands.${name}`,
      commands[name],
      "status.position",
    ]),
    ["commands.enable", commands.enable, "status.enabled"],
    ["commands.disable", commands.disable, "commands.enable"],
    ["commands.reverse", commands.reverse, "commands.forward"],
    ["commands.feedWatchdog", commands.feedWatchdog, "feedMs"],
    ["feedMs", feedMs, "commands.feedWatchdog"],
    ["status.position", status.position, "status.moving"],
    ["status.position", status.position, "commands.moveTo", commands.moveBy],
    ["status.restartMarker", status.restartMarker, "status.position"],
    ["status.reverse", status.reverse, "status.speed"],
    ["status.homed", status.homed, "commands.home"],
    ["ramps", ramps, "status.position"],
    ["speed.unit", status.position && isInRpm, "stepsPerTurn"],
    ["commands", writes.some((write) => takes(write, "acceleration", "deceleration")), "ramps"],
  ];
  for (const [part, isThere, needed, isMet] of needs)
    if (isThere && !isMet && !at(needed).exists)
      at(needed).refuse(t`is missing. Add it, because "${part}" needs it.`);
}

function checkStatus({ status: { position, speed, restartMarker }, commands }: Profile, place: Place): void {
  if (
    position &&
    (isBoolean(position) || !["int32", "int48"].includes(position.type) || position.scale !== 1)
  )
    place.at("position").refuse(t`must name a value of the type ${"int32"}, with no "scale".`);
  if (speed && isBoolean(speed)) place.at("speed").refuse(t`must be a number in a register, not a bit.`);
  if (!restartMarker) return;
  const { table, type, scale } = restartMarker;
  const isUsed = Object.values(commands)
    .flat(2)
    .some(({ spec }) => spec === restartMarker);
  if (table !== "holding" || !["uint16", "uint32"].includes(type) || scale !== 1 || isUsed)
    place
      .at("restartMarker")
      .refuse(
        t`must name a holding value of the type uint16 or uint32, with no "scale", that no command writes.`,
      );
}

function checkCommands({ commands }: Profile, place: Place): void {
  const has = (name: ProfileCommand, ...quantities: Quantity[]): boolean =>
    commands[name]?.some((write) => takes(write, ...quantities)) ?? true;
  for (const name of MOTIONS)
    if (!has(name, "speed", "signedSpeed")) place.at(name).refuse(t`must write "${"speed"}" to a value.`);
  for (const [name, quantity] of [
    ["moveTo", "target"],
    ["moveBy", "distance"],
  ] as const) {
    const spec = commands[name]?.flat().find(({ source }) => source === quantity)?.spec;
    if (commands[name] && !spec) place.at(name).refuse(t`must write "${quantity}" to a value.`);
    if (spec && (spec.type !== "int32" || spec.scale !== 1))
      place.at(name).refuse(t`must name a value of the type ${"int32"}, with no "scale".`);
  }
  const same = (one: ProfileCommand, other: ProfileCommand): boolean =>
    JSON.stringify(commands[one]) === JSON.stringify(commands[other]);
  if (commands.reverse && same("forward", "reverse") && !has("reverse", "signedSpeed"))
    place.at("reverse").refuse(t`is the same as "forward". Give it its own code, or write "signedSpeed".`);
  // A write with a speed stops a drive that is run by its speed alone.
  const starts = [...MOTIONS, "home" as const]
    .map((name) => commands[name]?.at(-1))
    .filter((write) => write && !takes(write, "speed", "signedSpeed"));
  for (const name of [
    "stop",
    "quickStop",
    "enable",
    "disable",
    "clearFault",
    "saveParams",
    "feedWatchdog",
  ] as const) {
    const sharesStart = commands[name]?.some((write) =>
      starts.some((start) => JSON.stringify(start) === JSON.stringify(write)),
    );
    if (sharesStart)
      place.at(name).refuse(t`has the write that starts a motion. Check both in the drive's manual.`);
  }
}

function checkRanges(profile: Profile, root: Place): void {
  const parts = Object.values(profile.commands).flat(2);
  for (const [key, quantities] of [
    ["speed", ["speed", "signedSpeed"]],
    ["ramps", ["acceleration", "deceleration"]],
  ] as const) {
    const [limits, place] = [profile[key], root.at(key)];
    if (!limits) continue;
    const { min, max, default: usual } = limits;
    if (min > max) place.at("min").refuse(t`must not be above "${"max"}".`);
    if (usual !== null && (usual < min || usual > max))
      place.at("default").mustBe(t`a number from ${min} to ${max}`);
    for (const { spec, source } of parts.filter((part) => quantities.some((each) => each === part.source))) {
      if (spec.type !== "float32" && min < spec.scale)
        place
          .at("min")
          .refuse(
            t`would be written as 0. Raise it to ${spec.scale}, or check the "scale" of "${spec.name}".`,
          );
      checkFits(place.at("max"), spec, source === "signedSpeed" ? -Math.ceil(max) : Math.floor(max));
    }
  }
}
