import { isDeepStrictEqual } from "node:util";
import { MotionError } from "../common/errors";
import { unsupported } from "./commands";
import type { Reading } from "./drive";
import { driveFault } from "./follow";
import type { Job } from "./job";
import type { Parts } from "./parts";

/** Refuses a motion that the axis is not ready for. */
export function admit(
  { command: { name } }: Job,
  reading: Reading,
  { drive, settings, memory }: Parts,
): void {
  const { movesDespiteFaults, moveToNeedsHome, lacks } = drive.capabilities;
  const refusal = drive.refusal?.(name);
  if (refusal) throw unsupported(name, refusal);
  if (reading.faults.length > 0 && !movesDespiteFaults) throw driveFault(reading, drive);
  if (!reading.enabled) throw new MotionError("NOT_ENABLED", "The motor is not enabled. Send enable first.");

  const needsHome = name !== "home" && (settings.requireHomed || (name === "moveTo" && moveToNeedsHome));
  if (needsHome && !memory.homed) {
    const cure = "home" in lacks ? "setPosition" : "home or setPosition";
    throw new MotionError("NOT_HOMED", `${name} needs a homed axis. Send ${cure} first.`);
  }
}

/**
 * Whether a later motion would replace an earlier one as soon as that had started, so that starting it is
 * pointless. That is so when the two are of one shape and the later fits the limits: what else could refuse
 * the one would refuse the other too.
 */
export function supersedes(later: Job, earlier: Job, { planner, monitor }: Parts): boolean {
  const shape = ({ command: { name, values } }: Job): string[] => [name, ...Object.keys(values).sort()];
  if (later.isQueued || !isDeepStrictEqual(shape(later), shape(earlier))) return false;
  try {
    if (monitor.reading) planner.plan(later.command, monitor.reading);
    return true;
  } catch {
    return false;
  }
}
