import type { CompletionCheck, MotionProgress, Reading } from "../../axis/drive";
import { MotionError } from "../../common/errors";
import { t } from "../../common/text";
import type { StatusReply } from "../../protocols/vsmd/reply";
import { FAULTS, type Flag, INPUTS, isSet, STATUS_BITS } from "../../protocols/vsmd/status";
import type { ParameterValues } from "../kit/parameters";
import type { ValuesFor } from "./capabilities";
import type { VsmdConfig } from "./config";

const OTHER_FLAGS = (Object.keys(STATUS_BITS) as Flag[]).filter(
  (flag) => ![...INPUTS, ...FAULTS, "enabled"].includes(flag),
);

export function readingOf({ position, speed, bits }: StatusReply): Reading {
  const flags = (names: readonly Flag[]): Record<string, boolean> =>
    Object.fromEntries(names.map((name) => [name, isSet(bits, name)]));
  return {
    count: position,
    speed: Number.isFinite(speed) ? Number(speed.toFixed(2)) : null,
    moving: !isSet(bits, "stopped"),
    enabled: isSet(bits, "enabled"),
    faults: FAULTS.filter((fault) => isSet(bits, fault)),
    inputs: flags(INPUTS),
    vendor: Object.assign(flags(OTHER_FLAGS), { bits }),
  };
}

/** What blocks a direction: a limit switch, or the drive's own travel limit. */
export function limitAhead(
  direction: number,
  { count, inputs, faults }: Reading,
  config: ParameterValues,
): MotionError | undefined {
  if (!direction || faults.length > 0) return undefined;
  const [terminal, level, travel] = direction > 0 ? ["psr", "psv", "spl"] : ["msr", "msv", "sml"];
  const input = `s${config[terminal] ?? 0}`;
  if (inputs[input] === (config[level] === 1)) {
    return new MotionError(
      "LIMIT_SWITCH",
      t`The limit switch on ${input.toUpperCase()} is in the way. Move away from it.`,
    );
  }
  const limit = config[travel];
  if (typeof limit !== "number" || limit === 0 || count === null || direction * (count - limit) < 0)
    return undefined;
  return new MotionError(
    "LIMIT_SWITCH",
    t`The drive's own travel limit "${travel}" is in the way. Move away from it, or set it to 0.`,
  );
}

/** The most that the parameter `ez` can be. */
const WIDEST_DEAD_BAND = 100;

/** A closed-loop drive may rest beside its target. Until motion has been seen, the move may not have begun. */
export function moveCheck(
  target: number,
  config: VsmdConfig,
): Pick<CompletionCheck, "arrived" | "supervise"> {
  const restsWithin = (steps: number, { count }: Reading, { hasMoved, restMs }: MotionProgress): boolean =>
    restMs >= (hasMoved ? 50 : 400) && Math.abs((count ?? Infinity) - target) <= steps;
  return {
    async supervise(reading, seen, call) {
      if (reading.count !== target && restsWithin(WIDEST_DEAD_BAND, reading, seen)) await config.get(call);
    },
    arrived: (reading, seen) =>
      !reading.moving && (reading.count === target || restsWithin(config.deadBandSteps, reading, seen)),
  };
}

/** How long an axis must rest for a flag that never cleared to be believed. */
const STALE_FLAG_REST_MS = 500;
const SEQUENCE_PAUSE_MS = 2000;

/**
 * A sequence ends with a flag, which may still be set from the last time. So the flag counts once it has been seen clear,
 * or else when the axis has come to rest and `looksEnded` is true.
 */
function endsWith(
  flag: Flag,
  replies: readonly StatusReply[],
  looksEnded: NonNullable<CompletionCheck["arrived"]>,
): CompletionCheck["arrived"] {
  let hasCleared = replies.some(({ bits }) => !isSet(bits, flag));
  return (reading, seen) => {
    hasCleared ||= !reading.vendor[flag];
    if (!reading.vendor[flag] || reading.moving) return false;
    return hasCleared || (seen.restMs >= STALE_FLAG_REST_MS && looksEnded(reading, seen));
  };
}

/** The count at which a homing ends. */
export function parkingOf({ zmd, zsp }: ParameterValues): number {
  return zmd === 2 || zmd === 4 ? Number(zsp) : 0;
}

/** With a stale flag the homing must have begun away from its parking place, so that getting there shows its end. */
export function homingCheck(
  replies: readonly StatusReply[],
  config: ParameterValues,
  deadBandSteps: number,
): CompletionCheck {
  const isParked = ({ count }: Reading): boolean =>
    Math.abs((count ?? Infinity) - parkingOf(config)) <= deadBandSteps;
  return {
    arrived: endsWith("homingDone", replies, isParked),
    explain: (reading) => limitAhead(Math.sign(Number(config.zsd)), reading, config),
    pauseMs: SEQUENCE_PAUSE_MS,
  };
}

export function shakingCheck(replies: readonly StatusReply[], shake: ValuesFor<"shake">): CompletionCheck {
  const periodMs = 1000 / shake.frequencyHz;
  const waits = { pauseMs: SEQUENCE_PAUSE_MS + periodMs, stallTimeoutMs: 2 * (SEQUENCE_PAUSE_MS + periodMs) };
  const lengthMs = shake.cycles === undefined ? (shake.seconds ?? Infinity) * 1000 : shake.cycles * periodMs;
  if (lengthMs === Infinity) return waits;
  const looksEnded = (_: Reading, { hasMoved, elapsedMs, unseenMs }: MotionProgress): boolean =>
    elapsedMs >= lengthMs && (hasMoved || unseenMs >= lengthMs);
  return { ...waits, arrived: endsWith("actionDone", replies, looksEnded) };
}
