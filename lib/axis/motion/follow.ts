import type { Call } from "../../common/call";
import { MotionError } from "../../common/errors";
import { now } from "../../common/time";
import type { CompletionCheck, Drive, Motion, Reading } from "../drive";
import type { Monitor } from "../feedback/monitor";
import type { Pace } from "./pace";
import { Progress } from "./progress";

/** A drive may still say "stopped" just after it has taken a motion, and again where it reverses. */
const START_GRACE_MS = 500;
const PAUSE_MS = 150;
export const STALL_TIMEOUT_MS = 3000;
/** For a drive whose count tells nothing. */
const BLIND_STALL_TIMEOUT_MS = 120_000;

export interface FollowedLeg {
  /** As the drive has it now. An override changes its speed on the way. */
  readonly sent: () => Motion | null;
  readonly check: CompletionCheck;
  /** Ends the following while the axis still moves. */
  readonly until?: (reading: Reading) => boolean;
  /** The last reading before the drive took the motion. */
  readonly from: Reading;
  readonly pace: Pace;
  /** Is called for each reading on the way. */
  readonly adjust: () => Promise<void> | undefined;
  /** Names a count as the user knows it. */
  readonly describe: (count: number) => string;
}

/** Reads a drive until its motion has come to a good end, and gives the last reading. Or throws why it never will. */
export async function follow(leg: FollowedLeg, drive: Drive, monitor: Monitor, call: Call): Promise<Reading> {
  const { check, from, pace } = leg;
  const motion = leg.sent();
  const progress = new Progress(
    from.count,
    drive.toleranceSteps,
    motion && "target" in motion ? motion.target : null,
  );
  for (;;) {
    const readAt = now();
    const reading = await monitor.read(pace.next(call));
    progress.see(reading, readAt);
    pace.see(reading);

    if (!reading.enabled) {
      throw new MotionError(
        "DRIVE_FAULT",
        "The drive let go of the motor on the way. Check its supply, then enable it.",
      );
    }
    if (check.supervise) await check.supervise(reading, progress, { ...call, priority: "follow" });
    if (check.arrived?.(reading, progress) || (reading.moving && leg.until?.(reading))) return reading;
    if (progress.restMs > Math.max(check.pauseMs ?? PAUSE_MS, progress.hasMoved ? 0 : START_GRACE_MS)) {
      throw check.explain?.(reading) ?? notReached(reading, leg);
    }
    if (
      check.arrived &&
      reading.moving &&
      progress.stuckMs > stallTimeoutMs(leg, reading, drive) + (drive.settleMs ?? 0)
    ) {
      const seconds = Math.round(progress.stuckMs / 1000);
      throw new MotionError(
        "TIMEOUT",
        `The axis made no progress for ${seconds} s. Check for a jam, and the tuning.`,
      );
    }
    if (reading.moving) await leg.adjust();
    await monitor.pause(readAt, pace.intervalMs, call.signal);
  }
}

/** Whether the drive has a fault with which it does not move. */
export function isBarred({ faults }: Reading, { capabilities }: Drive): boolean {
  return faults.length > 0 && !capabilities.movesDespiteFaults;
}

export function driveFault({ faults }: Reading, { capabilities }: Drive): MotionError {
  return new MotionError(
    "DRIVE_FAULT",
    `The drive reports ${faults.join(" and ")}. ${capabilities.faultAdvice}`,
  );
}

function notReached({ count }: Reading, { describe }: FollowedLeg): MotionError {
  const cause = count === null ? "The axis came to rest" : `The axis came to rest at ${describe(count)}`;
  return new MotionError(
    "NOT_REACHED",
    `${cause}, short of its goal. Check for a jam, a sensor that stops the drive, or another master.`,
  );
}

/** At a crawl, the time to pass the tolerance a few times over. */
function stallTimeoutMs({ sent, check }: FollowedLeg, reading: Reading, { toleranceSteps }: Drive): number {
  const { count } = reading;
  const motion = sent();
  const speed = (motion && "speed" in motion ? motion.speed : null) ?? reading.speed;
  const crawlMs = speed ? (3000 * (toleranceSteps + 1)) / Math.abs(speed) : 0;
  return Math.max(
    crawlMs,
    check.stallTimeoutMs ?? (count === null ? BLIND_STALL_TIMEOUT_MS : STALL_TIMEOUT_MS),
  );
}
