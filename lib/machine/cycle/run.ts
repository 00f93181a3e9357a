import { randomUUID } from "node:crypto";
import type { AbortReason } from "../../axis/commands/job";
import { type CycleRun, nextOrder, type Origin } from "../../axis/commands/origin";
import { Countdown } from "../../axis/countdown";
import { MotionError, named, type Why } from "../../common/errors";
import type { Source } from "../../common/events";
import { t, type Text } from "../../common/text";
import { Wakeup } from "../../common/time";
import type { CycleEnd, CycleState, EndReason, Timeline } from "./status";
import { Steps } from "./steps";

/** A `motion-cycle` node. */
export interface Cycle extends Source {
  readonly count: number;
  readonly homeFirst: boolean;
  readonly timeoutMs: number | null;
  /** Whether the outputs for the parts and for the preparation lead anywhere. */
  readonly wired: Readonly<Record<"run" | "prepare", boolean>>;
  /** Sends the message of a part. Number 0 is the preparation. */
  send(run: Run, number: number): void;
  sendEnd(run: Run, end: CycleEnd): void;
}

export interface RunOptions {
  readonly cycle: Cycle;
  readonly batch: number;
  /** Whether the run before has not ended well. */
  readonly isAfterInterruption: boolean;
  /** When the run begins, on the clock of `OperatorStops`. */
  readonly since: number;
  readonly onChange: () => void;
  readonly onPart: (timeline: Timeline) => void;
  readonly onEnd: (end: CycleEnd, source: Source, locks: boolean) => void;
}

/** Enables and homes the machine. Gives the reason if that was aborted. */
export type GetReady = (originNow: () => Origin) => Promise<AbortReason | undefined>;

/** One run of a cycle: it gets the machine ready, and then sends one message for each part, when the last is back. */
export class Run implements CycleRun {
  /** A message may outlast the process, and must not belong to a later run. */
  readonly id = randomUUID().slice(0, 8);
  readonly steps = new Steps(() => this.#sync());
  hasEnded = false;
  endOrder: number | undefined;
  isPaused = false;
  isFinishing = false;
  pauses = 0;
  count = 0;
  /** The number of the message that is on its way round. */
  number: number | undefined;
  #isPrepared = false;
  /** How fast the machine works, as a share of its full speed. */
  #rate = 1;
  readonly #timeout = new Countdown();
  readonly #news = new Wakeup();

  constructor(readonly options: RunOptions) {}

  get state(): CycleState {
    if (this.steps.isSingle) return "stepping";
    return this.isFinishing ? "finishing" : this.#isPrepared ? "running" : "preparing";
  }

  /** Never rejects. The run waits for `changes`, so that a product that was selected just before it counts. */
  async go(getReady: GetReady, changes: Promise<void> | undefined): Promise<void> {
    const { cycle, batch, onPart } = this.options;
    if (changes) await changes;
    if (cycle.homeFirst && !this.hasEnded) await this.#getReady(getReady);
    if (cycle.wired.prepare) await this.#sendRound(0);
    this.#isPrepared = true;
    while (!this.hasEnded && !this.isFinishing && (batch === 0 || this.count < batch)) {
      if (this.count > 0 && this.steps.isSingle && !this.steps.hasHeld) await this.#awaitStep();
      if (!(await this.#sendRound(this.count + 1))) break;
      this.count++;
      onPart(this.steps.endPart());
    }
    this.end(this.isFinishing ? "finished" : "count", cycle);
  }

  /** A message has come back. Gives false if it is not the one that the run waits for. */
  comeBack(number: number): boolean {
    if (this.hasEnded || number !== this.number) return false;
    this.number = undefined;
    this.#news.notify();
    return true;
  }

  finish(): void {
    this.isFinishing = true;
    this.#news.notify();
    this.#sync();
  }

  setFeed(isPaused: boolean, overridePercent: number): void {
    const hasChanged = isPaused !== this.isPaused;
    if (hasChanged && isPaused) this.pauses++;
    this.isPaused = isPaused;
    this.#rate = overridePercent / 100;
    this.#setClocks();
    if (hasChanged) this.steps.refresh();
    this.#news.notify();
  }

  async resumed(): Promise<void> {
    while (this.isPaused && !this.hasEnded) await this.#news.wait(Infinity);
  }

  /** A message has been aborted, and no wire leads on from there. */
  lose(name: string, reason: AbortReason, notice: Text | undefined): void {
    const cause = notice
      ? t`${name}: ${notice}`
      : t`${name}: The command was aborted, with the reason ${reason}.`;
    const { cycle } = this.options;
    if (reason === "full") this.end(reason, cycle, { text: cause });
    else this.end(reason === "closed" ? reason : "error", cycle, { text: cause }, true);
  }

  /** `source` is a node that has been closed, and that the run needs. */
  endForDeploy(source: Source): void {
    this.end("closed", source, { text: t`"${source.name}" has been deployed or closed.` });
  }

  loseMotion(source: Source): void {
    this.end("closed", source, { text: t`The motion that "${source.name}" had started was stopped.` });
  }

  fail(error: MotionError): void {
    this.end("error", this.options.cycle, error, true);
  }

  /** Only the first end counts. */
  end(reason: EndReason, source: Source, why?: Why, locks = false): void {
    if (this.hasEnded) return;
    const { cycle, onEnd } = this.options;
    const step = why && this.steps.label;
    this.hasEnded = true;
    this.endOrder = nextOrder();
    this.#timeout.cancel();
    this.#news.notify();
    onEnd({ cycle: cycle.name, reason, count: this.count, step, why }, source, locks);
    // The dispatcher aborts the steps that have waited.
    this.steps.leaveSingleStep();
  }

  async #getReady(getReady: GetReady): Promise<void> {
    const { cycle, since } = this.options;
    const sequence = { since, isUnderWay: true, run: this };
    const visit = this.steps.enter({ label: t`Enable and home`, neverWaits: true });
    try {
      const reason = await getReady(() => ({ source: cycle, order: nextOrder(), sequence }));
      if (reason) this.lose(cycle.name, reason, undefined);
    } catch (error) {
      this.fail(named(cycle.name, error));
    }
    this.steps.leave(visit);
  }

  /** Only steps wait in single step. A part that has none waits as a whole, or one press would run for ever. */
  async #awaitStep(): Promise<void> {
    const visit = this.steps.enter({ label: t`The next part` });
    void visit.turn?.then(() => this.#news.notify());
    while (visit.turn && !this.hasEnded && !this.isFinishing) await this.#news.wait(Infinity);
    this.steps.leave(visit);
  }

  /** Gives true when the message is back. No message sets out in a pause, because any node may be wired to the cycle. */
  async #sendRound(number: number): Promise<boolean> {
    const { cycle } = this.options;
    const { timeoutMs } = cycle;
    const isWanted = (): boolean => !this.hasEnded && !this.isFinishing;
    while (this.isPaused && isWanted()) await this.#news.wait(Infinity);
    if (!isWanted()) return false;
    this.number = number;
    this.steps.beginPart();
    if (number > 0 && timeoutMs !== null) {
      const message = t`${cycle.name}: A part has not come back within ${timeoutMs} ms. Look at its last step, or raise <timeoutMs>.`;
      this.#timeout.start(timeoutMs, () => this.fail(new MotionError("TIMEOUT", message)));
    }
    this.#sync();
    cycle.send(this, number);
    while (this.number === number && !this.hasEnded) await this.#news.wait(Infinity);
    this.#timeout.cancel();
    return !this.hasEnded;
  }

  #sync(): void {
    this.#setClocks();
    if (!this.hasEnded) this.options.onChange();
  }

  #setClocks(): void {
    const works = !this.isPaused && !this.steps.awaitsStep;
    this.steps.clock.setRunning(works);
    this.#timeout.setRate(works ? this.#rate : 0);
  }
}
