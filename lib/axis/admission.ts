import { MotionError, notEnabled, unsupported } from "../common/errors";
import { t, type Text } from "../common/text";
import type { Job } from "./commands/job";
import type { CommandQueue } from "./commands/queue";
import { takesPosition } from "./commands/table";
import type { Coordinates } from "./coordinates/coordinates";
import type { Action, Drive, Motion, Reading, Sender } from "./drive";
import type { Monitor } from "./feedback/monitor";
import type { Executor } from "./motion/executor";
import type { Feed } from "./motion/feed";
import { driveFault, isBlockedByFault } from "./motion/follow";
import { admit } from "./outputs/changes";
import type { Outputs } from "./outputs/outputs";
import { ANYWHERE, type Course } from "./permit/course";
import type { Permit } from "./permit/permit";
import { type AxisSettings, hasLimits } from "./settings";
import type { Supervisor } from "./supervisor";

/** What an operation asks of the axis. */
export type Demands = Pick<Action, "needsRest" | "changesBraking" | "sets">;

export interface GatedAxis {
  readonly settings: AxisSettings;
  readonly drive: Drive;
  readonly coordinates: Coordinates;
  readonly monitor: Monitor;
  readonly executor: Executor;
  readonly queue: CommandQueue;
  readonly feed: Feed;
  readonly outputs: Outputs;
  readonly course: Course;
  readonly permit: Permit;
  readonly supervisor: Supervisor;
  readonly switchMates: ReturnType<Supervisor["switchMatesOf"]>;
}

/**
 * Decides whether an axis may do a command now. Whatever can move its motor passes here, just before anything is
 * sent: its own motions, each of their legs, broadcasts that reach it, and `raw`. Only stops do not.
 */
export class Gate {
  constructor(private readonly axis: GatedAxis) {}

  /** Checks a command as it arrives. A command that the lock refuses must not wait in the queue until the unlock. */
  admitArrival(job: Job, { sets }: Demands = {}): void {
    const { supervisor, feed, outputs, permit } = this.axis;
    checkFree(job, supervisor, feed);
    // A button that is held must not start the axis when its permit comes.
    if (job.spec.isJog) permit.check();
    if (sets) admit(job, outputs.changesBy(sets));
  }

  /** Checks a motion that the axis plans and follows itself. */
  admitMotion(job: Job, reading: Reading): void {
    const { drive } = this.axis;
    this.#admit(job);
    if (isBlockedByFault(reading, drive)) throw driveFault(reading, drive);
    if (!reading.enabled) throw notEnabled(t`The motor is not enabled.`);
    if (job.spec.isHoming) this.#checkSwitch();
    else this.#checkReference(job);
  }

  /** Checks the permits for a leg of an admitted motion. A leg that leaves the axis where it is needs none. */
  admitLeg(job: Job, motion: Motion | null, from: Reading): void {
    const span = this.axis.course.spanOf(motion, from);
    if (span) this.axis.permit.admit(job, span);
  }

  /** Checks a broadcast motion, which reaches the drive unchanged: the axis can neither limit nor convert it. */
  admitBroadcast(job: Job): void {
    const { settings, coordinates, executor, permit } = this.axis;
    const { reference } = coordinates;
    const { name } = job.command;
    this.#admit(job);
    checkBroadcastable(name, settings);
    if (takesPosition(job.spec) && Math.abs(reference.offset + reference.bias) >= 1) {
      throw unsupported(
        name,
        t`"${settings.name}" counts from a zero that its drive does not know. Move it by its own node.`,
      );
    }
    if (job.spec.isHoming && settings.homing)
      throw unsupported(name, t`"${settings.name}" is homed by the host. Home it by its own node.`);
    if (executor.jog.isRunning) throw busyJogging();
    permit.admit(job, ANYWHERE);
  }

  /** Checks a command that is no motion. If `needsRest` is true, the caller should take a fresh reading first. */
  admitOperation(job: Job, demands: Demands): void {
    const { monitor, executor, feed, queue, permit } = this.axis;
    this.#admit(job, demands);
    if (job.mayMove && feed.isPaused) throw busyPaused(job);
    if (job.mayMove) permit.admit(job, ANYWHERE);
    if (job.spec.needsHomed) this.#checkReference(job);
    if (job.spec.needsHomed && monitor.reading?.count === null)
      throw unsupported(job.command.name, t`The drive does not report its position.`);
    const hasMotion = executor.motion !== undefined || (feed.isPaused && queue.hasMotions);
    if (!this.needsRest(demands) || !(monitor.reading?.moving === true || hasMotion)) return;
    const cure = feed.isPaused ? t`Resume it and wait for its end` : t`Wait until the axis is at rest`;
    throw new MotionError("BUSY", t`<${job.command.name}> would disturb a motion. ${cure}, or stop it.`);
  }

  /** A drive that brakes more gently than it had planned overruns its target, which may be a soft limit. */
  needsRest({ needsRest, changesBraking = false }: Demands): boolean {
    const { settings, executor } = this.axis;
    const mustStopInTime = hasLimits(settings) || executor.motion?.leg?.target !== undefined;
    return needsRest?.() === true || (changesBraking && mustStopInTime);
  }

  /** Makes the checks that apply to every kind of command. */
  #admit(job: Job, demands?: Demands): void {
    this.admitArrival(job, demands);
    checkSupported(job.command.name, this.axis.drive);
  }

  /** Axes that share a switch input cannot home at once: the edge of one switch would be taken for the other's. */
  #checkSwitch(): void {
    const mate = this.axis.switchMates.find(({ isHoming }) => isHoming);
    if (mate)
      throw new MotionError(
        "BUSY",
        t`"${mate.name}" is homing, and its switch is on the same input. Home one after the other.`,
      );
  }

  #checkReference({ command: { name }, spec }: Job): void {
    const { settings, drive, coordinates } = this.axis;
    const { moveToNeedsHome, lacks } = drive.capabilities;
    const { isHomed, referenceLoss } = coordinates.reference;
    const refuse = (cause: Text): never => {
      const canHome = !("home" in lacks) || settings.homing;
      const cure = canHome ? t`Send <home> or <setPosition> first.` : t`Send <setPosition> first.`;
      throw new MotionError("NOT_HOMED", t`${cause} ${cure}`);
    };
    if (referenceLoss && hasLimits(settings))
      refuse(t`${referenceLoss.cause} It is not known where the soft limits are.`);
    if (referenceLoss?.affectsPositions && takesPosition(spec))
      refuse(t`${referenceLoss.cause} Positions no longer mean what they did.`);
    if (!isHomed && (settings.requireHomed || spec.needsHomed || (moveToNeedsHome && takesPosition(spec))))
      refuse(t`<${name}> needs a homed axis.`);
  }
}

/** Checks the lock and the pause. A broadcast in a machine is checked too, for the drives that have no node. */
export function checkFree(job: Job, supervisor: Supervisor, feed: Feed): void {
  const refusal = job.mayMove || job.spec.releases === true ? supervisor.refusalOf(job.origin) : undefined;
  if (refusal) throw refusal;
  if (job.mayMove && feed.isPaused && !job.waitsInPause) throw busyPaused(job);
}

function busyPaused({ command }: Job): MotionError {
  return new MotionError(
    "BUSY",
    t`<${command.name}> cannot wait, and the axis is paused. Send <resume>, or raise an override of 0.`,
  );
}

export function checkSupported(command: string, sender: Sender): void {
  const refusal = sender.refusal?.(command);
  if (refusal) throw unsupported(command, refusal);
}

/** Checks the settings of an axis that a broadcast reaches, or those of the broadcast itself. */
export function checkBroadcastable(command: string, settings: AxisSettings): void {
  const rule = ruleOf(settings);
  if (rule === undefined) return;
  throw unsupported(
    command,
    t`"${settings.name}" ${rule}, which a broadcast cannot ensure. Move the axes one by one.`,
  );
}

function ruleOf(settings: AxisSettings): Text | undefined {
  if (hasLimits(settings)) return t`has soft limits`;
  if (settings.requireHomed) return t`must be homed to move`;
  const name = (["maxSpeed", "acceleration", "deceleration", "backlash", "modulo"] as const).find(
    (each) => settings[each],
  );
  return name && t`has the setting "<${name}>"`;
}

/** Replacing a jog ends its time limit, and nobody would notice if the broadcast were lost. */
export function busyJogging(): MotionError {
  return new MotionError("BUSY", t`A broadcast cannot replace a jog. Release the jog first.`);
}
