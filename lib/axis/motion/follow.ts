import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { allNamed, t } from "../../common/text";
import { now } from "../../common/time";
import type { Coordinates } from "../coordinates/coordinates";
import type { CompletionCheck, Drive, Reading } from "../drive";
import type { Monitor } from "../feedback/monitor";
import type { AxisSettings } from "../settings";
import type { ActiveMotion } from "./active-motion";
import type { Feed } from "./feed";
import { type Forecast, Pace } from "./pace";
import { Progress } from "./progress";

/** A drive may still say "stopped" just after it has taken a motion, and again where it reverses. */
const START_GRACE_MS = 500;
const PAUSE_MS = 150;
export const STALL_TIMEOUT_MS = 3000;
/** The stall timeout for a drive that reports no count. */
const BLIND_STALL_TIMEOUT_MS = 120_000;

export interface FollowedAxis {
  readonly settings: Pick<AxisSettings, "pollMs">;
  readonly drive: Drive;
  readonly monitor: Monitor;
  readonly coordinates: Coordinates;
  readonly feed: Feed;
  readonly forecast: Forecast;
}

/**
 * Reads a drive until its leg has ended as planned, and gives the last reading. Throws if the leg never will end so.
 * `from` is the last reading before the drive took the leg.
 */
export async function follow(
  axis: FollowedAxis,
  motion: ActiveMotion,
  check: CompletionCheck,
  from: Reading,
  call: Call,
): Promise<Reading> {
  motion.check = check;
  const { drive, monitor, coordinates, forecast, settings } = axis;
  const { sent, latch, until } = motion.leg ?? {};
  const { endsAt, isReported }: CompletionCheck = latch || until ? {} : check;
  const pace = new Pace({
    pollMs: settings.pollMs,
    forecast,
    endsAt,
    isAwaited: !motion.job?.ending && !isReported,
  });
  const progress = new Progress(
    from.count,
    drive.toleranceSteps,
    sent && "target" in sent ? sent.target : null,
  );
  for (;;) {
    const readAt = now();
    const reading = await monitor.read(pace.next(call));
    progress.see(reading, readAt);
    pace.see(reading);
    if (!reading.enabled) {
      throw new MotionError(
        "DRIVE_FAULT",
        t`The drive let go of the motor on the way. Check its supply, then enable it.`,
      );
    }
    if (check.supervise) await check.supervise(reading, progress, { ...call, priority: "follow" });
    if (check.arrived?.(reading, progress) || (reading.moving && until?.(reading))) {
      pace.arrive();
      if (!check.finish || reading.moving) return reading;
      const further = await check.finish(reading, call);
      return further ? follow(axis, motion, further, reading, call) : monitor.read(call);
    }
    if (progress.restMs > Math.max(check.pauseMs ?? PAUSE_MS, progress.hasMoved ? 0 : START_GRACE_MS)) {
      throw check.explain?.(reading) ?? notReached(reading, coordinates);
    }
    if (check.arrived && reading.moving && progress.stuckMs > stallTimeoutMs(motion, reading, drive)) {
      const seconds = Math.round(progress.stuckMs / 1000);
      throw new MotionError(
        "TIMEOUT",
        t`The axis made no progress for ${seconds} s. Check for a jam, and the tuning.`,
      );
    }
    if (reading.moving && (await followOverride(axis.feed, motion, call))) pace.forget();
    await monitor.pause(readAt, pace.intervalMs, call.signal);
  }
}

/** Sends the speed of a new override, if the drive can change speed on the way. True if the speed has changed. */
async function followOverride(feed: Feed, motion: ActiveMotion, call: Call): Promise<boolean> {
  const { leg, check, job } = motion;
  const factor = feed.factorFor(job);
  if (!check?.changeSpeed || !leg?.motion || !("speed" in leg.motion) || factor === leg.factor) return false;
  const speed = feed.scale(await feed.speedOf(leg.motion, call), factor);
  call.signal?.throwIfCancelled();
  motion.setLeg({ ...leg, sent: { ...leg.motion, speed }, factor });
  await check.changeSpeed(Math.abs(speed), call);
  return true;
}

/** Whether the drive has a fault that prevents motion. */
export function isBlockedByFault({ faults }: Reading, { capabilities }: Drive): boolean {
  return faults.length > 0 && !capabilities.movesDespiteFaults;
}

export function driveFault({ faults, faultCode }: Reading, { capabilities }: Drive): MotionError {
  const named = faultCode === undefined ? allNamed(faults) : t`${allNamed(faults)} (${faultCode})`;
  return new MotionError("DRIVE_FAULT", t`The drive reports ${named}. ${capabilities.faultAdvice}`);
}

function notReached({ count }: Reading, coordinates: Coordinates): MotionError {
  const cause =
    count === null ? t`The axis came to rest` : t`The axis came to rest at ${coordinates.describe(count)}`;
  return new MotionError(
    "NOT_REACHED",
    t`${cause}, short of its goal. Check for a jam, a sensor that stops the drive, or another master.`,
  );
}

/** At a very low speed, the timeout is the time that the motor needs to cover its tolerance three times. */
function stallTimeoutMs(
  { leg, check }: ActiveMotion,
  reading: Reading,
  { toleranceSteps, settleMs = 0 }: Drive,
): number {
  const motion = leg?.sent;
  const speed = (motion && "speed" in motion ? motion.speed : null) ?? reading.speed;
  const crawlMs = speed ? (3000 * (toleranceSteps + 1)) / Math.abs(speed) : 0;
  const usualMs = reading.count === null ? BLIND_STALL_TIMEOUT_MS : STALL_TIMEOUT_MS;
  return Math.max(crawlMs, check?.stallTimeoutMs ?? usualMs) + settleMs;
}
