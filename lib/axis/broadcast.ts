import type { Command, CommandTable } from "../common/arguments";
import { isAway, MotionError } from "../common/errors";
import { Timer } from "../common/time";
import type { Axis, Commandable } from "./axis";
import { commandsOf, haltIn, isCommon, parseCommand, type Request, unsupported } from "./commands";
import type { ActionResult, Broadcaster, HaltKind } from "./drive";
import { type AbortReason, Job, onWithdrawal, type Outcome } from "./job";
import { JogHold } from "./jog-hold";
import { Lane } from "./lane";
import { busy, describeSender } from "./operations";
import { Planner } from "./planner";
import { type AxisSettings, hasLimits } from "./settings";

const NOWHERE = { count: null, moving: false };
const RESEND_MS = 250;

/**
 * Sends commands to every drive that hears a broadcast address. Done means sent. The axes that it reaches
 * are told, so that their own rules keep holding.
 */
export class Broadcast implements Commandable {
  readonly commands: CommandTable;
  halts = 0;
  readonly #planner: Planner;
  readonly #lane = new Lane(() => true);
  readonly #jog = new JogHold(() => void this.#halt("stop", "stopped").catch(() => undefined));
  /** Runs while a stop could not be sent. */
  readonly #resend = new Timer();
  /** The stops that its axes had been sent when it last looked. */
  #seenHalts = 0;
  #lastMotion: Job | undefined;
  /** Whether the last motion may go on with no axis to stop it. */
  #isUnwatched = false;
  #closing: Promise<void> | undefined;

  constructor(
    private readonly settings: AxisSettings,
    private readonly sender: Broadcaster,
    private readonly reached: () => readonly Axis[],
  ) {
    this.commands = commandsOf(sender.capabilities);
    this.#planner = new Planner(settings, sender, { offset: 0, aim: undefined });
  }

  check(request: Request): Command {
    return parseCommand(request, this.commands, this.sender.capabilities);
  }

  async execute(request: Request, withdrawal?: AbortSignal): Promise<Outcome> {
    const command = this.check(request);
    const job = new Job(command, this.commands[command.name]?.role, () => ({
      axis: this.settings.name,
      sent: true,
    }));
    const halt = haltIn(command);
    if (this.#closing) job.abort("closed");
    else if (halt) this.#stop(job, halt);
    else if (command.name === "jog" && command.values.speed === 0) this.#releaseJog(job);
    else if (job.isMotion) this.#submitMotion(job);
    else this.#submitOperation(job);
    if (job.isMotion && !halt) onWithdrawal(withdrawal, (reason) => this.#withdraw(job, reason));
    return job.outcome;
  }

  close(): Promise<void> {
    this.#closing ??= (async () => {
      this.#lane.abort("closed");
      if (this.#lastMotion && this.#mayMove()) await this.#halt("stop", "closed").catch(() => undefined);
      this.#jog.end();
      this.#resend.cancel();
      await this.sender.close();
    })();
    return this.#closing;
  }

  #withdraw(job: Job, reason: AbortReason): void {
    job.abort(reason);
    if (this.#lastMotion === job && this.#mayMove()) this.#halt("stop", reason).catch(() => undefined);
  }

  #mayMove(): boolean {
    return this.#isUnwatched ? !this.sender.stopLetsGo : this.#anyMoves();
  }

  #stop(job: Job, kind: HaltKind): void {
    this.halts++;
    const lack = kind === "disable" ? this.sender.capabilities.lacks.disable : undefined;
    this.#jog.latch();
    this.#lane.overtake(kind);
    this.#halt(lack === undefined ? kind : "stop", kind === "disable" ? "disabled" : "stopped").then(
      () => (lack === undefined ? job.finish() : job.fail(unsupported("disable", lack))),
      (error: unknown) => job.fail(error),
    );
  }

  #releaseJog(job: Job): void {
    this.#jog.release();
    this.#lane.abort("stopped", (other) => other.command.name === "jog");
    (this.#lastMotion?.command.name === "jog" ? this.#halt("stop", "stopped") : Promise.resolve()).then(
      () => job.finish(),
      (error: unknown) => job.fail(error),
    );
  }

  /** The broadcast goes first, and then each axis makes sure of its own drive. */
  #halt(kind: HaltKind, reason: AbortReason): Promise<void> {
    this.#lane.abort(reason, (job) => job.isMotion);
    this.#jog.end();
    this.#lastMotion = undefined;
    const sent = this.#sendHalt(kind);
    // An axis that cannot confirm its stop keeps it owed, and logs why.
    for (const axis of this.reached()) axis.execute({ name: kind, values: {} }).catch(() => undefined);
    this.#seenHalts = this.#haltsOfAxes;
    return sent;
  }

  /** A drive without a node has nobody else to remember its stop. */
  async #sendHalt(kind: HaltKind): Promise<void> {
    this.#resend.cancel();
    try {
      await this.sender.halt(kind, { priority: "stop" });
    } catch (error) {
      if (isAway(error) && !this.#closing)
        this.#resend.start(RESEND_MS, () => void this.#sendHalt(kind).catch(() => undefined));
      throw error;
    }
  }

  get #haltsOfAxes(): number {
    return this.reached().reduce((sum, { halts }) => sum + halts, 0);
  }

  #submitMotion(job: Job): void {
    const { command } = job;
    if (job.isQueued)
      throw unsupported("a queued motion", "A broadcast cannot tell when its drives are at rest.");
    const { motion } = this.#planner.plan(command, NOWHERE);
    // The stop of one axis holds against a broadcast too.
    const halts = this.#haltsOfAxes;
    if (halts !== this.#seenHalts) this.#jog.latch();
    this.#seenHalts = halts;
    if (command.name === "jog" && !this.#jog.press(command)) {
      job.abort("stopped");
      return;
    }
    for (const earlier of this.#lane.waiting)
      if (earlier.command.name === command.name) earlier.abort("replaced");
    this.#lane.add(job, async () => {
      this.#admit(command);
      const send = motion && (await this.sender.prepare(motion, job.call));
      if (this.#haltsOfAxes > halts || (command.name === "jog" && this.#jog.isStale)) job.abort("stopped");
      if (send && !job.ended) {
        this.#refuseDuringJog(command);
        this.#resend.cancel();
        const axes = this.reached();
        for (const axis of axes) axis.makeWay();
        if (command.name === "home")
          for (const axis of axes) axis.loseCount("A broadcast gave the drive a new zero.");
        this.#lastMotion = job;
        this.#isUnwatched = axes.length === 0 || motion.kind === "run" || motion.kind === "own";
        await send(job.call);
        job.call.signal?.throwIfAborted();
        if (command.name === "jog") this.#jog.renew(command);
        for (const axis of axes) axis.followBroadcast();
      }
      job.finish();
      return undefined;
    });
  }

  /** Replacing a jog ends its time limit, and nobody would notice if the broadcast were lost. */
  #refuseDuringJog({ name }: Command): void {
    if (this.reached().some(({ isJogging }) => isJogging) || (this.#jog.isRunning && name !== "jog"))
      throw new MotionError("BUSY", "A broadcast cannot replace a jog. Release the jog first.");
  }

  #admit({ name }: Command): void {
    const refusal = this.sender.refusal?.(name);
    if (refusal) throw unsupported(name, refusal);
    for (const settings of [this.settings, ...this.reached().map((axis) => axis.settings)]) {
      if (!hasLimits(settings) && !settings.requireHomed) continue;
      const rule = hasLimits(settings) ? "has soft limits" : "must be homed to move";
      throw unsupported(
        name,
        `"${settings.name}" ${rule}, which a broadcast cannot ensure. Move the axes one by one.`,
      );
    }
    const shifted = name === "moveTo" ? this.reached().find((axis) => axis.hasOffset) : undefined;
    if (shifted) {
      const reason = `"${shifted.settings.name}" counts from a zero that its drive does not know. Move it by its own node.`;
      throw unsupported(name, reason);
    }
  }

  #submitOperation(job: Job): void {
    const { command, call } = job;
    const action = isCommon(command)
      ? undefined
      : this.sender.act({ ...command, values: this.#planner.ownValues(command) });
    this.#lane.add(job, async () => {
      if ((command.name === "setPosition" || action?.needsRest?.()) && this.#anyMoves())
        throw busy(command.name);
      if (action?.mayMove) {
        this.#lastMotion = job;
        this.#isUnwatched = true;
      }
      job.finish(await (action ? action.run(call) : this.#operate(job)));
      return undefined;
    });
  }

  async #operate({ command, call }: Job): Promise<ActionResult> {
    const { sender } = this;
    const { position } = command.values;
    if (command.name === "info") return { data: describeSender(sender) };
    if (command.name === "enable") await sender.enable?.(call);
    if (command.name === "clearFault") await sender.clearFault?.(call);
    if (command.name === "setPosition" && typeof position === "number") {
      if (!sender.setCount)
        throw new MotionError("UNSUPPORTED", "Send setPosition to the node of each drive.");
      for (const axis of this.reached()) axis.loseCount("A broadcast gave the drive a new zero.");
      await sender.setCount(this.#planner.wholeSteps(position), call);
    }
    return {};
  }

  #anyMoves(): boolean {
    return this.reached().some(({ status }) => status.state === "moving" || status.state === "homing");
  }
}
