import type { Axis } from "../../axis/axis";
import type { AbortReason } from "../../axis/commands/job";
import type { Owner } from "../../axis/commands/origin";
import { invalid, MotionError, named, type Why } from "../../common/errors";
import type { Source } from "../../common/events";
import { findName, quote } from "../../common/names";
import type { Notes } from "../../common/notes";
import { t, type Text } from "../../common/text";
import type { MachineEvent, MachineEvents } from "../events";
import type { MachineOutputs } from "../io/outputs";
import { type Cycle, type GetReady, Run } from "./run";
import { type CycleEnd, type CycleStatus, isGoodEnd, type Timeline } from "./status";
import { Totals } from "./totals";

export interface CycledMachine {
  readonly events: MachineEvents;
  readonly axes: readonly Axis[];
  readonly outputs: MachineOutputs;
  readonly state: "ready" | "paused" | "locked";
  readonly overridePercent: number;
  readonly points: { readonly changing: Promise<void> | undefined };
  withdraw(owner: Owner, reason: AbortReason): void;
  /** Locks the machine. */
  trip(source: Source, why: Why): void;
}

export interface StartOptions {
  readonly cycle?: string;
  readonly count?: number;
  readonly isSingleStep: boolean;
  readonly source: Source;
  /** The present time on the clock of `OperatorStops`. */
  readonly since: number;
  readonly getReady: GetReady;
}

/** The cycles of a machine, of which one runs at a time. The events of the machine pause and end that run. */
export class Cycles {
  readonly totals: Totals;
  all: readonly Cycle[] = [];
  /** Missing while the cycles are idle. */
  run: Run | undefined;
  /** How and when the last run has ended. Missing from the next start on. */
  lastEnd: (CycleEnd & { readonly time: number }) | undefined;
  lastPart: Timeline | undefined;
  #lastRun: Run | undefined;
  /** An error of the run's own message, which may lock the machine before the message has ended. */
  #failure: MotionError | undefined;

  constructor(
    private readonly machine: CycledMachine,
    notes: Notes,
  ) {
    this.totals = new Totals(notes);
  }

  get status(): CycleStatus | null {
    const { run, all } = this;
    const ran = this.#lastRun?.options.cycle;
    // The operator needs the count of a batch that a deploy has cut short.
    const isKept = all.some(({ name, count }) => name === ran?.name && count === ran.count);
    const last = isKept ? this.#lastRun : undefined;
    const cycle = last?.options.cycle ?? all[0];
    if (!cycle) return null;
    return {
      name: cycle.name,
      state: run?.state ?? "idle",
      step: run?.steps.current?.step.label.toString() ?? null,
      count: last?.count ?? 0,
      batch: last?.options.batch ?? cycle.count,
      total: this.totals.total,
      lastMs: this.lastPart?.ms ?? null,
    };
  }

  /** Gives the function that removes the cycle again. */
  add(cycle: Cycle): () => void {
    const change = (all: readonly Cycle[]): void => {
      this.all = all.toSorted((a, b) => (a.name < b.name ? -1 : 1));
      this.#announce(cycle);
    };
    change([...this.all, cycle]);
    return () => {
      if (this.run?.options.cycle === cycle) this.run.endForDeploy(cycle);
      change(this.all.filter((other) => other !== cycle));
    };
  }

  /** Carries out `start` and `step` on a machine that is not locked. */
  start(options: StartOptions): void {
    const { machine, run } = this;
    const cycle = options.cycle === undefined && run ? run.options.cycle : this.#find(options.cycle);
    const isOwn = run?.options.cycle === cycle;
    const paused = machine.state === "paused" || machine.axes.some(({ feed }) => feed.isPaused);
    if (paused)
      throw busy(t`The machine or one of its axes is paused. Resume it, or raise an override of 0.`);
    if (isOwn && options.isSingleStep) run.steps.step();
    else if (isOwn && run.steps.isSingle) run.steps.leaveSingleStep();
    else if (run) throw busy(t`The cycle "${run.options.cycle.name}" is running already.`);
    else this.#begin(cycle, options);
  }

  /** The machine calls this with each of its events. */
  see(event: MachineEvent): void {
    const { run, machine } = this;
    const { kind, source } = event;
    if (!run) return;
    if (kind === "lock") {
      const reason = this.#failure ? "error" : event.cause.kind === "stop" ? "stopped" : "locked";
      run.end(reason, source, this.#failure ?? event.why);
    } else if (kind === "operatorStop") {
      run.end("stopped", source, { text: t`"${source.name}" has stopped the axis ${event.axis}.` });
    } else if (kind === "error" && event.run === run && !this.#failure) {
      const failure = (this.#failure = named(event.axis ?? source.name, event.error));
      // With `stopOnFault`, the lock that names the axis or the output comes first.
      queueMicrotask(() => run.fail(failure));
    } else if (["pause", "resume", "override", "change"].includes(kind)) {
      run.setFeed(machine.state === "paused", machine.overridePercent);
    }
  }

  #find(name: string | undefined): Cycle {
    const names = this.all.map((cycle) => cycle.name).join(", ");
    const [cycle, rival] = this.all.filter((each) => name === undefined || findName([each.name], name));
    if (this.all.length === 0)
      throw new MotionError("INVALID_CONFIG", t`The machine has no motion-cycle node that is running.`);
    if (!cycle) throw invalid(t`There is no cycle ${quote(name)}. The machine has ${names}.`);
    if (!rival) return cycle;
    throw name === undefined
      ? invalid(t`The machine has several cycles. Name one of them as <cycle>: ${names}.`)
      : new MotionError(
          "INVALID_CONFIG",
          t`The machine has two cycles named ${quote(name)}. Rename one of them.`,
        );
  }

  #begin(cycle: Cycle, { count, isSingleStep, source, since, getReady }: StartOptions): void {
    const { machine, totals } = this;
    const moving = machine.axes.find(({ isPositioning }) => isPositioning);
    if (moving) throw busy(t`"${moving.name}" is moving. Wait until it is at rest.`);
    if (!cycle.wired.run)
      throw new MotionError("INVALID_CONFIG", t`No step is wired to the first output of "${cycle.name}".`);
    const run = new Run({
      cycle,
      batch: count ?? cycle.count,
      isAfterInterruption: totals.isInterrupted,
      since,
      onChange: () => this.#announce(cycle),
      onPart: (timeline) => {
        this.lastPart = timeline;
        totals.countPart();
      },
      onEnd: (end, by, locks) => this.#end(run, end, by, locks),
    });
    this.run = this.#lastRun = run;
    this.lastEnd = this.#failure = undefined;
    totals.setInterrupted(true);
    machine.events.emit({ kind: "cycleStart", cycle: cycle.name }, source);
    if (isSingleStep) run.steps.step(true);
    void run.go(getReady, machine.points.changing);
  }

  /** The run is still the present one while the machine locks, so that the history knows the step. */
  #end(run: Run, end: CycleEnd, source: Source, locks: boolean): void {
    const { machine } = this;
    const { cycle } = run.options;
    const { reason, why } = end;
    if (why instanceof MotionError && !this.#failure)
      machine.events.emit({ kind: "error", error: why }, source);
    if (locks && why) machine.trip(cycle, why);
    if (!isGoodEnd(reason) && machine.state !== "locked") {
      machine.withdraw(run, reason === "closed" ? reason : "stopped");
      machine.outputs.secure("stopped");
    }
    this.run = undefined;
    this.lastEnd = { ...end, time: Date.now() };
    this.totals.setInterrupted(!isGoodEnd(reason));
    machine.events.emit({ kind: "cycleEnd", ...end }, source);
    cycle.sendEnd(run, end);
  }

  #announce(source: Source): void {
    this.machine.events.emit({ kind: "change" }, source);
  }
}

function busy(message: Text): MotionError {
  return new MotionError("BUSY", message);
}
