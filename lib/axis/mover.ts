import { isDeepStrictEqual } from "node:util";
import { type Call, CANCELLED } from "../common/call";
import { hasCode, isAway, messageOf, MotionError } from "../common/errors";
import { Timer, until } from "../common/time";
import { admit, supersedes } from "./admission";
import type { Halt } from "./brake";
import type { CompletionCheck, HaltKind, PreparedMotion, Reading } from "./drive";
import { follow, FOLLOW_MS } from "./follow";
import type { AbortReason, Job } from "./job";
import { JogHold } from "./jog-hold";
import type { Parts } from "./parts";
import type { Plan } from "./planner";
import type { Activity } from "./status";

/** A motion without an end is watched at least this often, for faults. */
const WATCH_MS = 100;
/** Someone else's motion counts as over after this much rest. */
const ADOPTED_REST_MS = 100;

const STAY: PreparedMotion = {
  needsRest: true,
  start: () => Promise.resolve({ arrived: ({ moving }) => !moving }),
};

function isJog(job: Job | undefined): boolean {
  return job?.command.name === "jog";
}

/** The motion in hand. It lasts longer than its job when that is done as soon as the drive has taken it. */
interface Hand {
  /** Missing for a motion that someone else started. */
  readonly job: Job | undefined;
  readonly controller: AbortController;
  readonly deadline: Timer;
  readonly releaseMonitor: () => void;
  taken: boolean;
}

/** Starts motions, follows the one in hand to its end, and stops the axis when that goes wrong. */
export class Mover {
  /** Whether the axis may be in a motion that this node started. */
  isResponsible = false;
  readonly #jog = new JogHold(() => void this.#endHand("stopped"));
  #hand: Hand | undefined;

  constructor(private readonly parts: Parts) {}

  get activity(): Activity {
    if (!this.#hand) return undefined;
    return this.#hand.job?.command.name === "home" ? "homing" : "moving";
  }

  get isJogging(): boolean {
    return isJog(this.#hand?.job);
  }

  submit(job: Job): void {
    const { lane, planner } = this.parts;
    // A queued motion is judged in its turn, so that its refusal ends the sequence behind it.
    if (!job.isQueued) planner.check(job.command);
    if (job.command.name === "jog" && !this.#jog.press(job.command)) {
      job.abort("stopped");
      return;
    }
    if (!lane.jobs.some((other) => other.isMotion) && this.#renews(job)) return;
    for (const earlier of lane.waiting) {
      if (!earlier.isMotion || earlier.isQueued || !supersedes(job, earlier, this.parts)) continue;
      lane.abortFollowers(earlier, "replaced");
      earlier.abort("replaced");
    }
    lane.add(job, () => this.#take(job));
  }

  /** Ends the motion in hand and all that wait, and brings the axis to rest. */
  halt(kind: HaltKind, reason: AbortReason): Halt {
    const { job, halt } = this.#dropAndHalt(kind);
    job?.abort(reason);
    this.abort(reason);
    return halt;
  }

  /** The same without telling the drive anything. */
  abort(reason: AbortReason): void {
    if (reason !== "replaced") this.#jog.latch();
    this.#drop()?.abort(reason);
    this.parts.lane.abort(reason, (other) => other.isMotion);
    this.parts.changed();
  }

  /** A jog of speed 0. It leaves any other motion alone. */
  releaseJog(): Halt | undefined {
    this.#jog.release();
    const halt = !this.#hand || this.isJogging ? this.#endHand("stopped") : undefined;
    for (const job of this.parts.lane.jobs.filter(isJog)) this.withdraw(job, "stopped");
    return halt;
  }

  /** Ends one motion, whether it is in hand or still waits. */
  withdraw(job: Job, reason: AbortReason): void {
    if (this.#hand?.job === job) {
      this.#endHand(reason);
    } else if (!job.ended) {
      this.parts.lane.abortFollowers(job, reason);
      job.abort(reason);
    }
  }

  /** Fails the motion in hand, if there is one. */
  fail(error: unknown): void {
    if (!this.#hand) return;
    const { lane, log, changed } = this.parts;
    const { job, halt } = this.#dropAndHalt("stop");
    this.#jog.latch();
    lane.abort("stopped", (other) => other.isMotion && other !== job && (other.isQueued || !isAway(error)));
    changed();
    if (!job || job.ended) {
      if (!isAway(error) && !hasCode(error, "NOT_REACHED"))
        log.warn(`The motion has ended. ${messageOf(error)}`);
    } else if (isAway(error)) {
      job.fail(error);
    } else {
      // The stop goes first, so that whatever the flow does about the error comes after it.
      void halt.tried.then(() => job.fail(error));
    }
  }

  /** Follows a motion that someone else started, so that its end is known. */
  adopt(from: Reading): void {
    if (this.#hand) return;
    const hand = this.#grip(undefined);
    hand.taken = true;
    const check: CompletionCheck = { arrived: (_, { restMs }) => restMs >= ADOPTED_REST_MS };
    void this.#follow(hand, { motion: null }, check, from);
  }

  async #take(job: Job): Promise<"again" | undefined> {
    const { brake, drive, planner, lane } = this.parts;
    if (this.#renews(job)) return undefined;
    const reading = await brake.readAtEase(job.call);
    if (job.isQueued && (reading.moving || this.#hand)) {
      this.adopt(reading);
      return "again";
    }
    admit(job, reading, this.parts);
    const moving = reading.moving || this.#hand !== undefined;
    const plan = planner.plan(job.command, { count: reading.count, moving });
    const launch = plan.motion ? await drive.prepare(plan.motion, reading, job.call) : STAY;
    if (job.ended) return undefined;

    const replaced = this.#drop();
    const hand = this.#grip(job);
    replaced?.abort("replaced");
    lane.abort("replaced", (other) => other.isQueued && other.order < job.order);
    await this.#launch(hand, job, plan, launch, { ...reading, moving }).catch((error: unknown) => {
      if (this.#hand === hand) this.fail(error);
    });
    return undefined;
  }

  async #launch(hand: Hand, job: Job, plan: Plan, launch: PreparedMotion, reading: Reading): Promise<void> {
    const { brake, lane, memory, changed } = this.parts;
    const { name, values } = job.command;
    const call: Call = { priority: "command", signal: hand.controller.signal };
    let from = reading;
    if (brake.isActive || (launch.needsRest && reading.moving)) {
      from = await until(brake.halt("stop").rested, call.signal);
      if (lane.waiting.some((later) => supersedes(later, job, this.parts))) {
        lane.abortFollowers(job, "replaced");
        this.#drop()?.abort("replaced");
        changed();
        return;
      }
    }
    if (name === "jog" && this.#jog.isStale) {
      this.#endHand("stopped");
      return;
    }
    memory.aim = plan.aim;
    if (name === "home") memory.homed = false;
    const { timeoutMs } = values;
    if (typeof timeoutMs === "number") {
      const message = `${name} did not end within ${timeoutMs} ms. Raise timeoutMs or the speed, or look for a jam.`;
      hand.deadline.start(timeoutMs, () => this.fail(new MotionError("TIMEOUT", message)));
    }
    this.isResponsible = true;
    const check = await launch.start(from, call);
    call.signal?.throwIfAborted();
    hand.taken = true;
    changed();
    if (name === "jog") this.#jog.renew(job.command);
    if (name === "jog" || name === "run" || !check.arrived) job.finish();
    void this.#follow(hand, plan, check, from);
  }

  async #follow(hand: Hand, { motion }: Plan, check: CompletionCheck, from: Reading): Promise<void> {
    const { drive, monitor, memory, planner, settings, changed } = this.parts;
    const { signal } = hand.controller;
    const intervalMs = hand.job?.ended ? Math.min(settings.pollMs, WATCH_MS) : FOLLOW_MS;
    const describe = (count: number): string => `${planner.scale.toPosition(count)} ${settings.unit}`;
    try {
      await follow({ motion, check, from, intervalMs, describe }, drive, monitor, {
        priority: "follow",
        signal,
      });
      if (check.finish) {
        await check.finish({ priority: "command", signal });
        await monitor.read({ priority: "command", signal });
      }
    } catch (error) {
      if (this.#hand === hand) this.fail(error);
      return;
    }
    if (this.#hand !== hand) return;
    if (motion?.kind === "home") memory.rebase(0, true);
    this.isResponsible = false;
    this.#drop()?.finish();
    changed();
  }

  /** A jog like the one in hand needs nothing sent. */
  #renews(job: Job): boolean {
    const held = this.#hand?.taken ? this.#hand.job?.command : undefined;
    const { name, values } = job.command;
    if (name !== "jog" || held?.name !== "jog") return false;
    if (!isDeepStrictEqual({ ...values, holdMs: 0 }, { ...held.values, holdMs: 0 })) return false;
    this.#jog.renew(job.command);
    job.finish();
    return true;
  }

  /** Stops the motion in hand and those queued behind it. Later ones go on. */
  #endHand(reason: AbortReason): Halt {
    const { job, halt } = this.#dropAndHalt("stop");
    if (job) this.parts.lane.abortFollowers(job, reason);
    job?.abort(reason);
    this.parts.changed();
    return halt;
  }

  /** Cancels what the motion in hand still has to send, and only then sends the halt. */
  #dropAndHalt(kind: HaltKind): { job: Job | undefined; halt: Halt } {
    const job = this.#drop();
    this.isResponsible = false;
    return { job, halt: this.parts.brake.halt(kind) };
  }

  #grip(job: Job | undefined): Hand {
    const releaseMonitor = this.parts.monitor.hold({ changesCount: true });
    this.#hand = {
      job,
      controller: new AbortController(),
      deadline: new Timer(),
      releaseMonitor,
      taken: false,
    };
    return this.#hand;
  }

  /** Lets go of the motion in hand, and gives its job. */
  #drop(): Job | undefined {
    const hand = this.#hand;
    this.#hand = undefined;
    this.#jog.end();
    hand?.controller.abort(CANCELLED);
    hand?.deadline.cancel();
    hand?.releaseMonitor();
    return hand?.job;
  }
}
